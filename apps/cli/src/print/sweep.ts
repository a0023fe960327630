import { formatValues, outcomes } from '@tunefarm/plan';
import type { SweepReport, SweepView } from '../sweep-report.ts';
import { describePruning } from './pruning.ts';
import { formatCount, formatFigure, formatMs, formatSpeed, print } from './text.ts';

type Model = SweepReport['models'][number];

const shownTies = 5;
const labelWidth = 10;

function row(label: string, text: string): string {
  return `  ${label.padEnd(labelWidth)}${text.replaceAll('\n', `\n  ${' '.repeat(labelWidth)}`)}`;
}

export function formatTally(counts: Model['counts']): string {
  return outcomes
    .filter((outcome) => counts[outcome])
    .map((outcome) => `${counts[outcome]} ${outcome}`)
    .join(', ');
}

function importedRows({ trials, counts, fastest }: Model): string[] {
  const rows = [row('Trials', `${formatCount(trials.length)} imported: ${formatTally(counts)}`)];
  if (!fastest) return rows;
  return [
    ...rows,
    row('Fastest', `${fastest.family} ${formatValues(fastest.config, ' ')}`),
    row('Time', formatSpeed(fastest.timeMs!, fastest.gflops)),
    row('Check', 'UNVERIFIED: it was imported, and tunefarm has not run it'),
  ];
}

function trialRows({ trials, counts, valid }: Model): string[] {
  const reused = trials.filter((trial) => trial.reused).length;
  const parts = [`${formatCount(trials.length)} of ${formatCount(valid)} valid configs`, formatTally(counts)];
  const remark = reused > 0 ? ` (${reused} share an earlier result; --fresh measures all)` : '';
  return [row('Trials', `${parts.filter(Boolean).join(': ')}${remark}`)];
}

function pruningRows({ spaces }: Model): string[] {
  const lines = describePruning(spaces);
  return lines.length > 0 ? [row('Pruning', lines.join('\n'))] : [];
}

/** One example of each kind of failure. */
function failureRows({ trials }: Model): string[] {
  return outcomes.flatMap((outcome) => {
    const trial = trials.find((each) => each.outcome === outcome);
    if (!trial?.message) return [];
    return [
      row(
        'Failed',
        `${outcome} at ${isRace(trials) ? `${trial.family} ` : ''}${formatValues(trial.config, ' ')}\n${trial.message.slice(0, 600)}`,
      ),
    ];
  });
}

function winnerRows({ best }: Model, objective: SweepReport['objective']): string[] {
  if (!best) return [];
  const interval = `95% interval ${formatMs(best.lowMs)} to ${formatMs(best.highMs)}`;
  const ties = best.ties.slice(0, shownTies).map((config) => formatValues(config, ' '));
  if (best.ties.length > shownTies) ties.push(`and ${best.ties.length - shownTies} more`);
  const speedUp =
    best.speedUp === null
      ? 'unknown: the default config has no time'
      : `${formatFigure(best.speedUp)}× over the default config`;
  return [
    row('Winner', `${best.family} ${formatValues(best.config, ' ')}`),
    row(
      'Time',
      `${formatSpeed(best.timeMs, best.gflops)} (${interval}${best.clock === 'host' ? ', by the host’s clock' : ''})`,
    ),
    ...(best.roofline ? [row('Roofline', best.roofline.summary)] : []),
    ...(best.energyMj === null ? [] : [row('Energy', `${formatFigure(best.energyMj)} mJ a run`)]),
    ...(best.workspace ? [row('Workspace', `${formatCount(best.workspace)} bytes`)] : []),
    row(
      objective === 'energy' ? 'Saving' : 'Speed-up',
      best.isDefault ? 'none: the default config wins' : speedUp,
    ),
    ...(ties.length > 0 ? [row('Tied with', ties.join('\n'))] : []),
    row(
      'Check',
      best.verified
        ? `verified against the reference${best.error ? `, with an error of ${best.error.toExponential(1)}` : ''}`
        : 'UNVERIFIED: there is no reference, so its output may be wrong',
    ),
    ...(best.stale ? [row('Stale', `the ${best.stale} has changed since it was measured`)] : []),
  ];
}

const isRace = (trials: Model['trials']) => trials.some(({ family }) => family !== trials[0]!.family);

/** Each family's fastest trial. */
function familyRows({ trials }: Model): string[] {
  if (!isRace(trials)) return [];
  const families = [...new Set(trials.map(({ family }) => family))].map((name) => {
    const own = trials.filter(({ family }) => family === name);
    return {
      name,
      count: own.length,
      timeMs: own.reduce((best, { timeMs }) => Math.min(best, timeMs ?? best), Number.POSITIVE_INFINITY),
    };
  });
  const width = Math.max(...families.map(({ name }) => name.length));
  const lines = families
    .sort((a, b) => a.timeMs - b.timeMs)
    .map(
      ({ name, count, timeMs }) =>
        `${name.padEnd(width)}  ${(Number.isFinite(timeMs) ? formatMs(timeMs) : 'failed').padStart(8)}, best of ${count}`,
    );
  return [row('Families', lines.join('\n'))];
}

/** Each family weighs a source for itself, so those of the leading one are shown. */
function sourceRows({ sources, best }: Model): string[] {
  const family = best?.family ?? sources[0]?.family;
  const lines = sources
    .filter((source) => source.family === family)
    .map(
      ({ name, trials, weight }) =>
        `${name}: ${trials > 0 ? `${trials} trials, ` : ''}weight ${weight.toFixed(2)}`,
    );
  return lines.length > 0 ? [row('Built on', lines.join('\n'))] : [];
}

function describeApis({ problem, opencl, vulkan, ratio, isTie }: SweepReport['apis'][number]): string {
  const verdict = isTie
    ? 'OpenCL and Vulkan tie'
    : `${ratio > 1 ? 'Vulkan' : 'OpenCL'} is ${formatFigure(Math.max(ratio, 1 / ratio))}× as fast`;
  const heading = ['One device, two APIs', formatValues(problem)].filter(Boolean).join(', ');
  return [
    `${heading}: ${verdict}`,
    row('OpenCL', `${formatMs(opencl.timeMs)} on ${opencl.name}`),
    row('Vulkan', `${formatMs(vulkan.timeMs)} on ${vulkan.name}`),
  ].join('\n');
}

export function printSweep(report: SweepReport): void {
  for (const model of report.models) {
    const heading = [report.kernel, formatValues(model.problem), 'on', model.name].filter(Boolean).join(' ');
    const ending =
      model.message === null ? [] : [row(model.state === 'failed' ? 'No winner' : 'Status', model.message)];
    print(
      [
        heading,
        ...(report.imported ? importedRows(model) : trialRows(model)),
        ...pruningRows(model),
        ...familyRows(model),
        ...sourceRows(model),
        ...failureRows(model),
        ...ending,
        ...winnerRows(model, report.objective),
        '',
      ].join('\n'),
    );
  }
  for (const pair of report.apis) print(`${describeApis(pair)}\n`);
}

/** A farm that was started for one command gives no work to older sweeps. */
export function whenItGoesOn({ passing }: { passing: boolean }, state: SweepView['state']): string {
  return passing && state === 'running' ? ' It goes on at the next "tunefarm up".' : '';
}
