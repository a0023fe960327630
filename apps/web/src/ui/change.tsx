import { formatShare } from '../text/format.ts';
import { Tag } from './marks.tsx';

/** A smaller difference does not last from one day to the next. */
const noise = 0.02;

/** How a speed has changed, from the times before and after. */
export function SpeedChange({ beforeMs, afterMs }: { beforeMs: number; afterMs: number }) {
  const gain = beforeMs / afterMs - 1;
  if (Math.abs(gain) <= noise) return <Tag>as fast</Tag>;
  return (
    <Tag tone={gain > 0 ? 'good' : 'bad'}>
      {formatShare(Math.abs(gain))} {gain > 0 ? 'faster' : 'slower'}
    </Tag>
  );
}
