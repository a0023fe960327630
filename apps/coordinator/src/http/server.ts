import { existsSync } from 'node:fs';
import fastifyCookie from '@fastify/cookie';
import fastifyRateLimit from '@fastify/rate-limit';
import fastifyStatic from '@fastify/static';
import { type FastifyTRPCPluginOptions, fastifyTRPCPlugin } from '@trpc/server/adapters/fastify';
import { roles } from '@tunefarm/plan';
import Fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { type AppRouter, appRouter } from '../api/router.ts';
import type { Farm } from '../farm.ts';
import { addAgentPackageRoutes } from './agent-package.ts';
import { addBundleRoutes } from './bundles.ts';
import { addFileRoutes } from './files.ts';
import { foreignRequestGuard, isLoopback } from './foreign.ts';
import { guard } from './guard.ts';
import type { Exposure } from './listen.ts';
import { addOperatingRoutes } from './operating.ts';
import { refuse } from './refuse.ts';
import { addSessionRoutes } from './session.ts';
import { sayStillWorking } from './still-working.ts';

const bodyMiB = 16;

export async function createServer(
  farm: Farm,
  exposure: Exposure,
  {
    dashboardDirectory,
    agentPackageDirectory,
  }: { dashboardDirectory?: string; agentPackageDirectory?: string },
): Promise<{ app: FastifyInstance; routes: string[] }> {
  const app = Fastify({
    https: exposure.tls ?? null,
    trustProxy: exposure.trustProxy ? (_address: string, hop: number) => hop === 0 : false,
    forceCloseConnections: true,
    bodyLimit: bodyMiB << 20,
    // Enough for the largest file on a slow link, and no place for a sender that never ends.
    requestTimeout: 30 * 60_000,
    routerOptions: { maxParamLength: 5000 },
  });
  const routes: string[] = [];
  app.addHook(
    'onRoute',
    ({ method, url }) => void routes.push(...[method].flat().map((each) => `${each} ${url}`)),
  );
  app.decorateRequest('token', null);
  await app.register(fastifyRateLimit, { global: false });
  await app.register(fastifyCookie);
  app.addHook('onRequest', foreignRequestGuard(exposure));
  app.addHook('onRequest', sayStillWorking());
  app.addHook('onSend', async (_request, reply) => {
    reply.header('x-content-type-options', 'nosniff').header('x-frame-options', 'DENY');
  });
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = error.statusCode ?? 500;
    if (status >= 500) farm.log.error({ err: error, route: request.routeOptions.url }, 'request failed');
    if (status === 413)
      return refuse(
        reply,
        status,
        `The request is larger than the limit of ${request.routeOptions.bodyLimit} bytes.`,
      );
    return refuse(reply, status, status < 500 ? error.message : 'The coordinator failed on this request.');
  });

  addOperatingRoutes(app, farm);
  addSessionRoutes(app, farm);
  addFileRoutes(app, farm);
  addBundleRoutes(app, farm);
  addAgentPackageRoutes(app, farm, agentPackageDirectory);
  await app.register((scope) => addProcedures(scope, farm, isLoopback(exposure.host)));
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
  return { app, routes };
}

async function addProcedures(scope: FastifyInstance, farm: Farm, loopbackOnly: boolean): Promise<void> {
  scope.addHook('onRequest', guard(farm, roles));
  await scope.register(fastifyTRPCPlugin, {
    prefix: '/trpc',
    trpcOptions: {
      router: appRouter,
      // Queries may come as POST too, for inputs that are too long for a URL.
      allowMethodOverride: true,
      createContext: ({ req }) => ({ farm, token: req.token, loopbackOnly }),
      onError({ error, path }) {
        // A dashboard's long poll that is cut off as the farm stops is no fault.
        if (error.code === 'INTERNAL_SERVER_ERROR' && scope.server.listening)
          farm.log.error({ err: error.cause, path }, 'request failed');
      },
    } satisfies FastifyTRPCPluginOptions<AppRouter>['trpcOptions'],
  });
}
