import type { FastifyReply, FastifyRequest } from 'fastify';

/** Node's fetch gives up after five minutes of silence, and building a large sweep's spaces can take longer. */
const usualEveryMs = 4 * 60_000;

/** Sends "102 Processing" while an answer takes long. Only on request: some clients would take it for the answer. */
export function sayStillWorking(everyMs = usualEveryMs) {
  return async ({ headers, raw: { httpVersion } }: FastifyRequest, { raw: response }: FastifyReply) => {
    if (headers.prefer !== 'processing' || httpVersion === '1.0') return;
    const timer = setInterval(() => response.headersSent || response.writeProcessing(), everyMs).unref();
    response.once('close', () => clearInterval(timer));
  };
}
