import http from 'node:http';
import { json } from 'node:stream/consumers';

export function createServer(orders) {
  return http.createServer(async (request, response) => {
    const reply = (status, body) => response.writeHead(status).end(JSON.stringify(body));
    try {
      if (request.method === 'GET') return reply(200, await orders.all());
      const { items, code } = await json(request);
      reply(201, await orders.place(items, code));
    } catch (error) {
      reply(400, { message: error.message });
    }
  });
}
