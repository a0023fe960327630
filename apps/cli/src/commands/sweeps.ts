import { formatValues, InputError, type Priority } from '@tunefarm/plan';
import { type FarmOptions, type FarmSession, withFarm } from '../farm/with-farm.ts';
import { printSweep, whenItGoesOn } from '../print/sweep.ts';
import { formatCount, formatSpeed, note, print, printJson, printTable } from '../print/text.ts';
import { readSweep, reportSweep, type SweepView, sweepPath } from '../sweep-report.ts';

interface Options extends FarmOptions {
  limit: number;
  priority?: Priority;
  olderThan?: number;
  dryRun?: boolean;
  json?: boolean;
}

type Steering = 'pause' | 'resume' | 'cancel' | 'prioritise';

export async function run(
  action: 'list' | 'show' | Steering | 'delete' | 'prune',
  id: number | undefined,
  options: Options,
): Promise<void> {
  const isForAll = action === 'list' || action === 'prune';
  if (!isForAll && id === undefined) throw new InputError(`Say which sweep: tunefarm sweeps ${action} ID.`);
  if (action === 'prioritise' && !options.priority)
    throw new InputError('Give --priority: low, normal, high or urgent.');
  if (action === 'prune' && (id !== undefined || !options.olderThan))
    throw new InputError('prune takes no id, and needs an age: tunefarm sweeps prune --older-than 90d.');
  if (action !== 'prune' && (options.dryRun || options.olderThan))
    throw new InputError('--dry-run and --older-than are only for "tunefarm sweeps prune".');
  await withFarm(options, { agent: false }, (farm) => {
    if (action === 'list') return list(farm, options);
    if (action === 'prune') return prune(farm, options);
    if (action === 'show') return show(farm, id!, options);
    return action === 'delete' ? remove(farm, id!, options) : steer(farm, action, id!, options);
  });
}

async function steer(farm: FarmSession, action: Steering, id: number, options: Options): Promise<void> {
  await farm.call((api) =>
    action === 'prioritise'
      ? api.sweeps.setPriority.mutate({ id, priority: options.priority! })
      : api.sweeps[action].mutate({ id }),
  );
  const { state, priority } = await readSweep(farm, id);
  if (options.json) return printJson({ id, state, priority });
  const level = action === 'prioritise' ? `, with ${priority} priority` : '';
  note(`Sweep ${id} is ${state}${level}.${whenItGoesOn(farm, state)}`);
}

async function remove(farm: FarmSession, id: number, { json }: Options): Promise<void> {
  await farm.call((api) => api.sweeps.delete.mutate({ id }));
  if (json) printJson({ deleted: [id] });
  else note(`Sweep ${id} is deleted. Published bundles stay.`);
}

async function prune(farm: FarmSession, { olderThan, dryRun = false, json }: Options): Promise<void> {
  const { deleted } = await farm.call((api) => api.sweeps.prune.mutate({ olderThanMs: olderThan!, dryRun }));
  if (json) return printJson({ deleted, dryRun });
  if (deleted.length === 0) return note('No sweep ended that long ago.');
  note(
    `${dryRun ? 'It would delete' : 'Deleted'} these sweeps: ${deleted.join(', ')}. Published bundles stay.`,
  );
}

function bestOf({ searches, settings }: SweepView): string {
  const [only, ...others] = searches;
  if (!only?.bestMs) return '';
  const unverified = only.verified ? '' : ' (unverified)';
  if (others.length > 0 && settings.imported) return `${searches.length} recordings${unverified}`;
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
      const level = sweep.finishedAt || sweep.priority === 'normal' ? '' : ` (${sweep.priority})`;
      const state = sweep.settings.imported ? 'imported' : `${sweep.state}${level}`;
      return [sweep.id, sweep.kernel, state, trials, bestOf(sweep), problem];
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
  print(`Sweep ${id} (${report.imported ? 'imported' : sweep.state}): ${farm.link(sweepPath(id))}`);
}
