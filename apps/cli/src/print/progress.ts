import type { Budget } from '@tunefarm/plan';
import { SingleBar } from 'cli-progress';
import type { SweepView } from '../sweep-report.ts';
import { formatCount, formatSpeed, note, printable } from './text.ts';

/** Without a terminal there is no bar to redraw, so a line is printed this often. */
const lineEveryMs = 5000;

export interface Progress {
  update(sweeps: SweepView[]): void;
  stop(): void;
}

type SearchView = SweepView['searches'][number];

/** From 0 to 1, by whichever budget is nearer to its end. */
function share(search: SearchView, timeMs: number | undefined): number {
  if (search.state !== 'searching') return 1;
  const elapsed = timeMs && search.deadlineAt ? 1 - (Date.parse(search.deadlineAt) - Date.now()) / timeMs : 0;
  return Math.min(1, Math.max(search.results / search.target, elapsed));
}

type Standing = Pick<SweepView, 'searches' | 'state' | 'waiting'> & {
  total: number | null;
  fraction: number;
};

/** Sweeps that share a budget know their own parts of it only later, so the count goes by the whole. */
function standingOf(sweeps: SweepView[], shared: Budget | undefined): Standing {
  const { state, waiting, settings } = sweeps.find(({ finishedAt }) => !finishedAt) ?? sweeps[0]!;
  const searches = sweeps.flatMap((sweep) => sweep.searches);
  const sum = (figure: (search: SearchView) => number) =>
    searches.reduce((total, each) => total + figure(each), 0);
  const { trials, timeMs, patience } = shared ?? settings.budget;
  if (shared && trials !== undefined) {
    const total = trials * new Set(searches.map(({ model }) => model.id)).size;
    return { searches, state, waiting, total, fraction: sum((search) => search.results) / total };
  }
  const total = trials === undefined && (timeMs || patience) ? null : sum((search) => search.target);
  return {
    searches,
    state,
    waiting,
    total,
    fraction: sum((search) => share(search, timeMs) / searches.length),
  };
}

function describe({ searches, state, waiting, total }: Standing): string {
  const results = searches.reduce((sum, search) => sum + search.results, 0);
  const current = searches.find((search) => search.startedAt && !search.finishedAt) ?? searches.at(-1);
  const best = current?.bestMs ? `best ${formatSpeed(current.bestMs, current.bestGflops)}` : null;
  const parts = [
    searches.length > 0 && `${formatCount(results)}${total === null ? '' : `/${formatCount(total)}`} trials`,
    best && (current?.verified ? best : `${best} (unverified)`),
    current?.state === 'finals' && 'finals',
    state === 'paused' && 'paused',
    waiting ?? searches.find((search) => search.waiting)?.waiting,
  ];
  return printable(parts.filter(Boolean).join(' | '));
}

export function startProgress(shared?: Budget): Progress {
  if (!process.stderr.isTTY) return progressLines(shared);
  let text = '';
  const bar = new SingleBar({
    stream: process.stderr,
    clearOnComplete: true,
    // A function, because a format string would expand braces in a device's name.
    format: (_options, { progress }) => `${'█'.repeat(Math.round(24 * progress)).padEnd(24, '░')} ${text}`,
    linewrap: true,
  });
  bar.start(1, 0);
  return {
    update(sweeps) {
      const standing = standingOf(sweeps, shared);
      text = describe(standing);
      bar.update(standing.fraction);
    },
    stop: () => bar.stop(),
  };
}

function progressLines(shared: Budget | undefined): Progress {
  let last = { text: '', at: 0 };
  return {
    update(sweeps) {
      const text = describe(standingOf(sweeps, shared));
      if (text === last.text || Date.now() - last.at < lineEveryMs) return;
      note(text);
      last = { text, at: Date.now() };
    },
    stop() {},
  };
}
