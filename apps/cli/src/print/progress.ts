import { SingleBar } from 'cli-progress';
import type { SweepView } from '../sweep-report.ts';
import { formatCount, formatSpeed, note, printable } from './text.ts';

/** Without a terminal there is no bar to redraw, so a line is printed this often. */
const lineEveryMs = 5000;

export interface Progress {
  update(sweep: SweepView): void;
  stop(): void;
}

type SearchView = SweepView['searches'][number];

/** From 0 to 1, by whichever budget is nearer to its end. */
function share(search: SearchView, timeMs: number | undefined): number {
  if (search.state !== 'searching') return 1;
  const elapsed = timeMs && search.deadlineAt ? 1 - (Date.parse(search.deadlineAt) - Date.now()) / timeMs : 0;
  return Math.min(1, Math.max(search.results / search.target, elapsed));
}

function describe({ searches, settings, state, waiting }: SweepView): string {
  const sum = (figure: (search: SearchView) => number) =>
    searches.reduce((total, each) => total + figure(each), 0);
  const { trials, timeMs, patience } = settings.budget;
  const total =
    trials === undefined && (timeMs || patience) ? '' : `/${formatCount(sum((search) => search.target))}`;
  const current = searches.find((search) => search.startedAt && !search.finishedAt) ?? searches.at(-1);
  const best = current?.bestMs ? `best ${formatSpeed(current.bestMs, current.bestGflops)}` : null;
  const parts = [
    searches.length > 0 && `${formatCount(sum((search) => search.results))}${total} trials`,
    best && (current?.verified ? best : `${best} (unverified)`),
    current?.state === 'finals' && 'finals',
    state === 'paused' && 'paused',
    waiting ?? searches.find((search) => search.waiting)?.waiting,
  ];
  return printable(parts.filter(Boolean).join(' | '));
}

export function startProgress(): Progress {
  if (!process.stderr.isTTY) return progressLines();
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
    update(sweep) {
      text = describe(sweep);
      const shares = sweep.searches.map((search) => share(search, sweep.settings.budget.timeMs));
      bar.update(shares.reduce((sum, each) => sum + each / shares.length, 0));
    },
    stop: () => bar.stop(),
  };
}

function progressLines(): Progress {
  let last = { text: '', at: 0 };
  return {
    update(sweep) {
      const text = describe(sweep);
      if (text === last.text || Date.now() - last.at < lineEveryMs) return;
      note(text);
      last = { text, at: Date.now() };
    },
    stop() {},
  };
}
