import type { Device } from '../api/client.ts';
import { Link } from '../ui/layout.tsx';
import { Status } from '../ui/marks.tsx';
import { sweepPath } from '../ui/url-state.ts';
import { concernOf } from './sensors.ts';

/** What a device is doing, or why it is not. */
export function Activity({ device }: { device: Device }) {
  const { status, sweepId, reason } = device;
  return (
    <div>
      <Status state={status} />{' '}
      {sweepId !== null && <Link href={sweepPath(sweepId)}>on sweep #{sweepId}</Link>}{' '}
      <div className="muted small">{[...new Set([reason, concernOf(device)])].join(' ')}</div>
    </div>
  );
}
