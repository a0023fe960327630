import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Exposure } from './listen.ts';
import { refuse } from './refuse.ts';

export const isLoopback = (host: string) =>
  host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));

/**
 * A page from another origin must not act with the user's cookie, and one whose own name has been pointed
 * at this machine must not pass for ours. No name is involved in a bare address, so any is safe.
 */
export function foreignRequestGuard({ host, allowedHosts = [], tls }: Exposure) {
  const machine = hostname().split('.')[0]!;
  const names = new Set(
    [host, hostname(), machine, `${machine}.local`, ...allowedHosts].map((name) => name.toLowerCase()),
  );
  const certificate = tls && new X509Certificate(tls.cert);
  const isOurs = (name: string) =>
    isLoopback(name) ||
    names.has(name) ||
    (isIP(name) ? !isLoopback(host) : Boolean(certificate?.checkHost(name)));

  return async (request: FastifyRequest, reply: FastifyReply) => {
    const name = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?$/
      .exec(request.host.toLowerCase())
      ?.slice(1)
      .join('');
    if (!name || !isOurs(name)) {
      const advice = name ? ` If it is this farm's, start it with --allow-host ${name}.` : '';
      return refuse(reply, 403, `Requests for another host name are refused.${advice}`);
    }
    const { origin } = request.headers;
    if (origin === undefined || (URL.canParse(origin) && new URL(origin).host === request.host)) return;
    return refuse(reply, 403, 'Requests from other origins are refused.');
  };
}
