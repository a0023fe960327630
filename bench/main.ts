import { resolve } from 'node:path';
import { Argument, Command, Option } from 'commander';
import { spreadLegend } from './spread.ts';

interface Options {
  data?: string;
  seeds: number;
  groups?: string[];
  budget?: number;
  tunerSeconds: number;
}

// An agent would also enrol the Vulkan devices, and tune on them at the same time.
process.env.TUNEFARM_APIS = 'opencl';

function withData(run: (directory: string) => Promise<void>) {
  return async ({ data }: Options) => {
    if (data === undefined)
      console.log('Skipped: it needs --data DIR, a folder of published spaces and landscapes.');
    else await run(resolve(process.env.INIT_CWD ?? '.', data));
  };
}

const parts: Record<string, (options: Options) => Promise<void>> = {
  spaces: withData(async (directory) => (await import('./spaces.ts')).benchSpaces(directory)),
  search: withData(async (directory) => (await import('./search.ts')).benchSearch(directory)),
  throughput: async () => (await import('./throughput.ts')).benchThroughput(),
  kernels: async (options) => (await import('./kernels.ts')).benchKernels(options),
  winograd: async ({ budget }) => (await import('./winograd.ts')).benchWinograd(budget),
  filters: async ({ budget }) => (await import('./filters.ts')).benchFilters(budget),
  stencils: async ({ budget }) => (await import('./stencils.ts')).benchStencils(budget),
  fft: async ({ budget }) => (await import('./fft.ts')).benchFft(budget),
  vulkan: async ({ budget }) => (await import('./vulkan.ts')).benchVulkan(budget),
  probes: async ({ budget }) => (await import('./probes.ts')).benchProbes(budget),
  startup: async () => (await import('./startup.ts')).benchStartup(),
  load: async () => (await import('./load/index.ts')).benchLoad(),
  bundles: async () => (await import('./bundles.ts')).benchBundles(),
  dashboard: async () => (await import('./dashboard.ts')).benchDashboard(),
  transfer: async ({ seeds }) => (await import('./transfer.ts')).benchTransfer(seeds),
};

await new Command('npm run bench --')
  .description('Measures tunefarm against its targets. Run it on an idle machine.')
  .addArgument(new Argument('[parts...]', 'by default, all').choices(Object.keys(parts)))
  .option('--data <dir>', 'a folder with spaces/ and landscapes/')
  .option('--seeds <count>', 'for the live transfer', Number, 3)
  .addOption(
    new Option('--groups <names...>', 'of the kernels; by default, all').choices([
      'gemm',
      'vgg',
      'shapes',
      'alexnet',
    ]),
  )
  .option('--budget <trials>', 'for each tuned problem, in place of its own', Number)
  .option('--tuner-seconds <seconds>', "the allowance of CLBlast's tuner; 0 skips it", Number, 300)
  .action(async (names: string[], options: Options) => {
    console.log(spreadLegend);
    for (const name of names.length > 0 ? names : Object.keys(parts)) {
      console.log(`\n== ${name}`);
      const start = performance.now();
      // One part's failure should not cost the rest of an hour's run.
      await parts[name]!(options).catch((error: unknown) => {
        console.error(error);
        process.exitCode = 1;
      });
      console.log(`== ${name} took ${((performance.now() - start) / 60_000).toFixed(1)} min`);
    }
  })
  .parseAsync();
