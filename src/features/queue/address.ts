// The queue's URL may hold a password, so only this module turns it into text.

export interface Address {
  /** The host and port. */
  readonly shown: string;
  /** The name to send in a TLS handshake, by which a hosted Redis tells its customers apart. An IP address has none. */
  readonly serverName?: string;
  /** Removes the password from an error, since Redis quotes the arguments of a command that it doesn't know. */
  scrub(text: string): string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function addressOf(url: string): Address {
  const { protocol, hostname, port, username, password, searchParams } = new URL(url);
  // In redis://secret@host, what was meant as a password is read as a user name.
  const written = [password || username, ...searchParams.getAll('password')].filter(Boolean);
  const secrets = [url, ...written, ...written.map(decoded)];
  return {
    shown: `${hostname}:${port || 6379}`,
    serverName: protocol === 'rediss:' && !/^[\d.]+$|^\[/.test(hostname) ? hostname : undefined,
    scrub: (text) => secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text),
  };
}
