import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { sayStillWorking } from './still-working.ts';

/** What a client sees of an answer that is late, and then slow. */
async function ask(headers) {
  const app = Fastify({ forceCloseConnections: true });
  onTestFinished(() => app.close());
  app.addHook('onRequest', sayStillWorking(5));
  app.get('/', async (_request, reply) => {
    reply.hijack();
    await sleep(50);
    reply.raw.write('first ');
    await sleep(50);
    reply.raw.end('last');
  });
  const interim = new Set();
  const request = get(await app.listen({ host: '127.0.0.1', port: 0 }), { headers });
  request.on('information', ({ statusCode }) => interim.add(statusCode));
  const [response] = await once(request, 'response');
  return { interim: [...interim], body: await text(response) };
}

test('a client that asks is told that its answer is coming, and only until that starts', async () => {
  expect(await ask({ prefer: 'processing' })).toEqual({ interim: [102], body: 'first last' });
});

test('any other client gets the answer alone', async () => {
  expect(await ask({})).toEqual({ interim: [], body: 'first last' });
});
