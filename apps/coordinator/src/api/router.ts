import { agentRouter } from './agent.ts';
import { analysisRouter } from './analysis.ts';
import { bundlesRouter } from './bundles.ts';
import { compareRouter } from './compare.ts';
import { devicesRouter } from './devices.ts';
import { filesRouter } from './files.ts';
import { kernelsRouter } from './kernels.ts';
import { networksRouter } from './networks.ts';
import { probesRouter } from './probes.ts';
import { recordingsRouter } from './recordings.ts';
import { sweepsRouter } from './sweeps.ts';
import { tokensRouter } from './tokens.ts';
import { router } from './trpc.ts';

export const appRouter = router({
  agent: agentRouter,
  analysis: analysisRouter,
  bundles: bundlesRouter,
  compare: compareRouter,
  devices: devicesRouter,
  files: filesRouter,
  kernels: kernelsRouter,
  networks: networksRouter,
  probes: probesRouter,
  recordings: recordingsRouter,
  sweeps: sweepsRouter,
  tokens: tokensRouter,
});

export type AppRouter = typeof appRouter;
