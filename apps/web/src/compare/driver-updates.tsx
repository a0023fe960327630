import { Button, Group, UnstyledButton } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import { api, type Outputs } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { formatValues } from '../text/format.ts';
import { SpeedChange } from '../ui/change.tsx';
import { Empty, Link, Loaded } from '../ui/layout.tsx';
import { Clipped, ProblemLine, Result, Tag } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { changeUrl, sweepPath } from '../ui/url-state.ts';
import { useMeasure } from './measure.ts';

type Update = Outputs['compare']['driverUpdates'][number];

function TuneAgain({ update: { before, newModel } }: { update: Update }) {
  const { mutate, isPending } = useMeasure();
  const router = useRouter();
  if (!useRights().mayChange) return <span className="muted">not tuned since</span>;
  const request = {
    kernel: { sweep: before.sweepId },
    problems: [before.problem],
    selector: { model: newModel.id },
  };
  return (
    <Button
      variant="default"
      size="compact-xs"
      loading={isPending}
      onClick={() => mutate(() => [request], { onSuccess: ([id]) => router.push(sweepPath(id!)) })}
    >
      Tune again
    </Button>
  );
}

function Change({ update }: { update: Update }) {
  const { before, after } = update;
  if (!after) return <TuneAgain update={update} />;
  function scatter() {
    changeUrl({ a: before.searchId, b: after!.searchId });
    scrollTo(0, 0);
  }
  return (
    <Group gap={6}>
      <SpeedChange beforeMs={before.timeMs} afterMs={after.timeMs} />
      <Tag>{formatValues(before.config) === formatValues(after.config) ? 'same winner' : 'new winner'}</Tag>
      <UnstyledButton className="link" onClick={scatter}>
        Scatter
      </UnstyledButton>
    </Group>
  );
}

function winnerCell(winner: Update['after'], driverVersion: string) {
  return (
    <>
      {winner ? (
        <Link href={sweepPath(winner.sweepId, { search: winner.searchId })}>
          <Result ms={winner.timeMs} of={{ flops: null, verified: winner.verified }} />
        </Link>
      ) : (
        '–'
      )}
      <Clipped text={`driver ${driverVersion}`} muted />
    </>
  );
}

const columns: Column<Update>[] = [
  {
    title: 'Kernel',
    value: ({ before }) => `${before.kernel} on ${before.modelName}`,
    cell: ({ before }) => (
      <div style={{ minWidth: '9rem' }}>
        <Clipped text={`${before.kernel} on ${before.modelName}`} />
        <ProblemLine problem={before.problem} />
      </div>
    ),
  },
  { title: 'Problem', only: 'file', value: ({ before }) => formatValues(before.problem) },
  { title: 'Driver before', only: 'file', value: ({ before }) => before.driverVersion },
  { title: 'Driver after', only: 'file', value: ({ newModel }) => newModel.driverVersion },
  {
    title: 'Before',
    unit: 'ms',
    value: ({ before }) => before.timeMs,
    cell: ({ before }) => winnerCell(before, before.driverVersion),
  },
  {
    title: 'After',
    unit: 'ms',
    value: ({ after }) => after?.timeMs ?? null,
    cell: ({ after, newModel }) => winnerCell(after, newModel.driverVersion),
  },
  { title: 'Change', cell: (update) => <Change update={update} /> },
  {
    title: 'Verified',
    only: 'file',
    value: ({ before, after }) => before.verified && after?.verified !== false,
  },
];

export function DriverUpdates() {
  const query = useQuery(api.compare.driverUpdates.queryOptions());
  return (
    <Loaded query={query}>
      {(rows) => (
        <TableCard
          title="Driver updates"
          hint="Each winner’s time, before and after its hardware got another driver."
          columns={columns}
          rows={rows}
          keyOf={({ before }) => before.searchId}
          empty={
            <Empty>
              No tuned device has changed its driver. When one does, its kernels are listed here, ready to
              tune again.
            </Empty>
          }
        />
      )}
    </Loaded>
  );
}
