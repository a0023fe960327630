import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, isIP } from 'node:net';
import { messageOf } from '@tunefarm/plan';
import type { FastifyInstance } from 'fastify';
import { StartError } from '../errors.ts';

/** Where and how the coordinator can be reached. */
export interface Exposure {
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** In PEM. */
  tls?: { cert: string; key: string };
  /** Its names besides the machine's own and the certificate's. Links use the first. */
  allowedHosts?: string[];
  /** Believe the X-Forwarded headers of one proxy in front. */
  trustProxy?: boolean;
}

export interface Addresses {
  /** For commands and the agent on this machine. Always plain HTTP. */
  url: string;
  /** For links. */
  publicUrl: string;
}

export async function listen(
  app: FastifyInstance,
  { host, port, tls, allowedHosts = [] }: Exposure,
): Promise<Addresses> {
  // A certificate is seldom valid for 127.0.0.1, so this machine gets a door of its own.
  const local = tls && createServer(app.routing);
  app.addHook('preClose', async () => local?.close().closeAllConnections());
  try {
    // After an outage, every agent comes back within seconds.
    await app.listen({ host, port, backlog: 4096 });
  } catch (error) {
    const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = taken ? 'the port is in use. Choose another with --port.' : messageOf(error);
    throw new StartError(`Cannot listen on ${host}:${port}: ${cause}`);
  }
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  if (!local) {
    const url = urlOf('http', reachable, app.server.address());
    return { url, publicUrl: url };
  }
  await once(local.listen(0, '127.0.0.1'), 'listening');
  const certified = /DNS:([\w.-]+)/.exec(new X509Certificate(tls.cert).subjectAltName ?? '')?.[1];
  return {
    url: urlOf('http', '127.0.0.1', local.address()),
    publicUrl: urlOf('https', allowedHosts[0] ?? certified ?? reachable, app.server.address()),
  };
}

function urlOf(scheme: string, host: string, address: unknown): string {
  return `${scheme}://${isIP(host) === 6 ? `[${host}]` : host}:${(address as AddressInfo).port}`;
}
