// A server that a file has left running keeps each idle connection, and so the process, alive for seconds after the tests.
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { activeHandles } from '../leaks.js';
import { isUsed } from './internals.js';

const { getActiveResourcesInfo } = process;

/** With these, a file can start work that keeps no process alive, and that could still fail it during the wait. */
const UNTRACKED_MODULES = ['timers/promises', 'child_process', 'worker_threads'];

type Connection = Partial<Pick<Socket, 'timeout'>> & { server?: Server; parser?: object; _httpMessage?: object };

/** Whether an HTTP server is about to close this connection for being idle, within this time and without a word. */
function endsWithin(limitMs: number, { server, parser, timeout, _httpMessage }: Connection): boolean {
  if (!server || !parser || !timeout || _httpMessage) return false;
  return server.keepAliveTimeout > 0 && server.keepAliveTimeout <= limitMs && server.listenerCount('timeout') === 0;
}

/** Closes now what would time out within `limitMs`, if the process waits for nothing else. */
export function closeIdleConnections(limitMs: number): void {
  const connections = activeHandles() as Connection[];
  const resources = getActiveResourcesInfo();
  if (resources.length !== connections.length || !connections.every((one) => endsWithin(limitMs, one))) return;
  if (UNTRACKED_MODULES.some(isUsed)) return;
  for (const server of new Set(connections.map((one) => one.server))) server?.closeIdleConnections();
}
