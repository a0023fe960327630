import { Progress } from '@mantine/core';
import type { Search } from '../api/client.ts';
import { formatCount } from '../text/format.ts';

type Budgeted = Pick<Search, 'state' | 'results' | 'target' | 'startedAt' | 'deadlineAt'>;

/** By whichever limit is nearer: trials or time. */
function shareDone({ state, results, target, startedAt, deadlineAt }: Budgeted): number {
  if (state !== 'searching') return 1;
  const byTime =
    startedAt && deadlineAt
      ? (Date.now() - Date.parse(startedAt)) / (Date.parse(deadlineAt) - Date.parse(startedAt))
      : 0;
  return Math.min(1, Math.max(byTime, results / target));
}

export const isOpen = ({ state }: Pick<Search, 'state'>) =>
  ['searching', 'closing', 'finals'].includes(state);

export function ProgressBar({ searches }: { searches: Budgeted[] }) {
  const share = searches.reduce((sum, search) => sum + shareDone(search), 0) / (searches.length || 1);
  return <Progress size={4} my={3} value={Math.round(100 * share)} aria-label="Budget used" />;
}

/** The count of trials, with a bar while more are to come. */
export function TrialProgress({ searches }: { searches: Budgeted[] }) {
  const total = (key: 'results' | 'target') =>
    formatCount(searches.reduce((sum, search) => sum + search[key], 0));
  if (!searches.some(isOpen)) return total('results');
  return (
    <div className="nowrap">
      {total('results')} <span className="muted">of {total('target')}</span>
      <ProgressBar searches={searches} />
    </div>
  );
}
