import type { Config, Outcome, SearchState, SweepState } from '@tunefarm/plan';
import {
  Ban,
  CircleCheck,
  CircleDashed,
  CirclePause,
  CirclePlay,
  CircleX,
  FileInput,
  Hourglass,
  TriangleAlert,
  Unplug,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { Device } from '../api/client.ts';
import { formatAgo, formatResult, formatValues } from '../text/format.ts';

type State = 'imported' | SweepState | SearchState | Device['status'] | Outcome;
type Tone = 'good' | 'info' | 'warn' | 'bad' | 'quiet';

// Each has a shape and a word, so that colour is never the only sign.
const looks: Record<State, [Tone, typeof Ban]> = {
  running: ['info', CirclePlay],
  searching: ['info', CirclePlay],
  closing: ['info', CirclePlay],
  finals: ['info', CirclePlay],
  working: ['info', CirclePlay],
  paused: ['warn', CirclePause],
  draining: ['warn', Hourglass],
  waiting: ['warn', Hourglass],
  idle: ['quiet', CircleDashed],
  imported: ['quiet', FileInput],
  cancelled: ['quiet', Ban],
  offline: ['bad', Unplug],
  done: ['good', CircleCheck],
  ok: ['good', CircleCheck],
  failed: ['bad', CircleX],
  'compile-error': ['bad', CircleX],
  'launch-error': ['bad', CircleX],
  'wrong-result': ['bad', CircleX],
  timeout: ['bad', CircleX],
  crash: ['bad', CircleX],
};

export function Status({ state }: { state: State }) {
  const [tone, Icon] = looks[state];
  return (
    <span className="status" data-tone={tone}>
      <Icon size={14} aria-hidden />
      {state}
    </span>
  );
}

export function Tag({
  tone = 'quiet',
  title,
  children,
}: {
  tone?: Tone;
  title?: string;
  children: ReactNode;
}) {
  return (
    <span className="tag" data-tone={tone} title={title}>
      {children}
    </span>
  );
}

export function Unverified() {
  return (
    <Tag
      tone="warn"
      title="Its output may be wrong: the kernel has no reference, or the trials were imported."
    >
      <TriangleAlert size={11} aria-hidden /> unverified
    </Tag>
  );
}

export function Result({ ms, of }: { ms: number | null; of: { flops: number | null; verified: boolean } }) {
  if (ms === null) return <span className="muted">–</span>;
  return (
    <>
      {!of.verified && <Unverified />} <span className="nowrap">{formatResult(of.flops, ms)}</span>
    </>
  );
}

/** A config, or labels. */
export function Values({ values }: { values: Config }) {
  return (
    <span className="values">
      {Object.entries(values).map(([name, value]) => (
        <span key={name}>
          <span className="muted">{name}=</span>
          {String(value)}{' '}
        </span>
      ))}
    </span>
  );
}

/** One line, cut short where it must be. */
export function Clipped({ text, muted }: { text: string; muted?: boolean }) {
  return (
    <span className={muted ? 'clipped muted small' : 'clipped'} title={text}>
      {text}
    </span>
  );
}

export const ProblemLine = ({ problem }: { problem: Config }) => (
  <Clipped text={formatValues(problem)} muted />
);

export function Ago({ time }: { time: string }) {
  return (
    <time dateTime={time} title={new Date(time).toLocaleString()} className="nowrap">
      {formatAgo(time)}
    </time>
  );
}
