import { existsSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import fastifyCookie from '@fastify/cookie';
import fastifyStatic from '@fastify/static';
import { type FastifyTRPCPluginOptions, fastifyTRPCPlugin } from '@trpc/server/adapters/fastify';
import Fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { type AppRouter, appRouter } from '../api/router.ts';
import type { Farm } from '../farm.ts';
import { addBundleRoutes } from './bundles.ts';
import { addFileRoutes } from './files.ts';
import { refuseForeignOrigin } from './guard.ts';
import { addSessionRoutes, authenticate } from './session.ts';

export async function createServer(
  farm: Farm,
  dashboardDirectory: string | undefined,
): Promise<FastifyInstance> {
  const app = Fastify({
    forceCloseConnections: true,
    bodyLimit: 16 << 20,
    routerOptions: { maxParamLength: 5000 },
  });
  await app.register(fastifyCookie);
  app.addHook('onRequest', refuseForeignOrigin);
  app.addHook('onSend', async (_request, reply) => {
    reply.header('x-content-type-options', 'nosniff').header('x-frame-options', 'DENY');
  });
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = error.statusCode ?? 500;
    if (status >= 500) farm.log.error({ err: error, route: request.routeOptions.url }, 'request failed');
    return reply
      .code(status)
      .send({ message: status < 500 ? error.message : 'The coordinator failed on this request.' });
  });

  app.get('/health', async (_request, reply) => {
    const ok = await farm.db.$queryRaw`SELECT 1`.then(Boolean, () => false);
    return reply.code(ok ? 200 : 503).send({ ok });
  });
  addSessionRoutes(app, farm);
  addFileRoutes(app, farm);
  addBundleRoutes(app, farm);
  await app.register(fastifyTRPCPlugin, {
    prefix: '/trpc',
    trpcOptions: {
      router: appRouter,
      // Queries may come as POST too, for inputs that are too long for a URL.
      allowMethodOverride: true,
      createContext: async ({ req }) => ({
        farm,
        token: await authenticate(farm, req),
        loopbackOnly: /^(127\.|::1$)/.test((app.server.address() as AddressInfo).address),
      }),
      onError({ error, path }) {
        // A dashboard's long poll that is cut off as the farm stops is no fault.
        if (error.code === 'INTERNAL_SERVER_ERROR' && app.server.listening)
          farm.log.error({ err: error.cause, path }, 'request failed');
      },
    } satisfies FastifyTRPCPluginOptions<AppRouter>['trpcOptions'],
  });
  // The pages hold no data, so they need no token.
  if (dashboardDirectory && existsSync(dashboardDirectory)) {
    await app.register(fastifyStatic, {
      root: dashboardDirectory,
      redirect: true,
      // Their names hold a hash of their content.
      setHeaders: (reply, path) =>
        /[\\/]_next[\\/]static[\\/]/.test(path) &&
        reply.header('cache-control', 'public, max-age=31536000, immutable'),
    });
    app.setNotFoundHandler((request, reply) =>
      request.headers.accept?.includes('text/html')
        ? reply.code(404).sendFile('404.html')
        : reply.code(404).send({ message: 'There is nothing at this address.' }),
    );
  }
  return app;
}
