import { agentRouter } from './agent.ts';
import { devicesRouter } from './devices.ts';
import { filesRouter } from './files.ts';
import { sweepsRouter } from './sweeps.ts';
import { tokensRouter } from './tokens.ts';
import { router } from './trpc.ts';

export const appRouter = router({
  agent: agentRouter,
  devices: devicesRouter,
  files: filesRouter,
  sweeps: sweepsRouter,
  tokens: tokensRouter,
});

export type AppRouter = typeof appRouter;
