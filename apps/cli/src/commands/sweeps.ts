import { formatValues, InputError } from '@tunefarm/plan';
import { type FarmOptions, type FarmSession, withFarm } from '../farm/with-farm.ts';
import { printSweep } from '../print/sweep.ts';
import { formatCount, formatSpeed, note, print, printJson, printTable } from '../print/text.ts';
import { readSweep, reportSweep, type SweepView, sweepPath } from '../sweep-report.ts';

interface Options extends FarmOptions {
  limit: number;
  json?: boolean;
}

export async function run(
  action: 'list' | 'show' | 'pause' | 'resume' | 'cancel',
  id: number | undefined,
  options: Options,
): Promise<void> {
  if (action !== 'list' && id === undefined)
    throw new InputError(`Say which sweep: tunefarm sweeps ${action} ID.`);
  await withFarm(options, { agent: false }, async (farm) => {
    if (action === 'list' || id === undefined) return list(farm, options);
    if (action === 'show') return show(farm, id, options);
    await farm.call((api) => api.sweeps[action].mutate({ id }));
    const { state } = await readSweep(farm, id);
    if (options.json) return printJson({ id, state });
    note(
      `Sweep ${id} is ${state}.${farm.passing && state === 'running' ? ' It goes on at the next "tunefarm up".' : ''}`,
    );
  });
}

function bestOf({ searches }: SweepView): string {
  const [only, ...others] = searches;
  if (!only?.bestMs) return '';
  const unverified = only.verified ? '' : ' (unverified)';
  if (others.length > 0)
    return `${searches.filter((search) => search.winner).length} of ${searches.length} winners${unverified}`;
  const speed = only.winner
    ? formatSpeed(only.winner.timeMs, only.winner.gflops)
    : formatSpeed(only.bestMs, only.bestGflops);
  return `${speed}${unverified}${only.winner?.stale ? ' (stale)' : ''}`;
}

async function list(farm: FarmSession, { limit, json }: Options): Promise<void> {
  const sweeps = await farm.call((api) => api.sweeps.list.query({ limit }));
  if (json) return printJson(sweeps);
  if (sweeps.length === 0) return note('There are no sweeps yet. Try "tunefarm tune gemm".');
  printTable(
    ['ID', 'KERNEL', 'STATE', 'TRIALS', 'BEST', 'PROBLEM'],
    sweeps.map((sweep) => {
      const { problems } = sweep.settings;
      const trials = formatCount(sweep.searches.reduce((sum, search) => sum + search.results, 0));
      const problem = problems.length === 1 ? formatValues(problems[0]!) : `${problems.length} problems`;
      return [sweep.id, sweep.kernel, sweep.state, trials, bestOf(sweep), problem];
    }),
    ['TRIALS'],
  );
}

async function show(farm: FarmSession, id: number, { json }: Options): Promise<void> {
  const sweep = await readSweep(farm, id);
  const report = await reportSweep(farm, sweep);
  if (json) return printJson(report);
  for (const remark of [...sweep.warnings, sweep.waiting]) if (remark) note(remark);
  printSweep(report);
  print(`Sweep ${id} (${sweep.state}): ${farm.link(sweepPath(id))}`);
}
