import { Menu } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { useRouter } from 'next/navigation';
import { api, type Search, type Sweep } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { DownloadMenu } from '../bundles/download.tsx';
import { PrioritySelect } from '../sweeps/priority.tsx';
import { isSteerable, Steering } from '../sweeps/steering.tsx';
import { ConfirmButton } from '../ui/confirm.tsx';
import { Link, LinkButton } from '../ui/layout.tsx';
import { refreshSweep } from './live.ts';

export function SweepActions({
  sweep: { id, state, priority, finishedAt, searches, settings },
  search,
}: {
  sweep: Sweep;
  search: Search | undefined;
}) {
  const { mayChange, isAdmin } = useRights();
  const router = useRouter();
  const prioritise = useMutation(
    api.sweeps.setPriority.mutationOptions({ onSettled: () => refreshSweep(id) }),
  );
  const remove = useMutation(api.sweeps.delete.mutationOptions({ onSuccess: () => router.push('/sweeps/') }));
  const winners = settings.purpose ? [] : searches.flatMap(({ winner }) => winner ?? []);
  const isVerified = winners.every(({ verified }) => verified);
  const publish = (
    <>
      <Menu.Divider />
      <Menu.Item component={Link} href={`/bundles/?sweep=${id}`}>
        Publish a version…
      </Menu.Item>
    </>
  );
  return (
    <>
      {search && search.results > 0 && <LinkButton href={`/compare/?a=${search.id}`}>Compare</LinkButton>}
      {winners.length > 0 && (
        <DownloadMenu
          path={`sweeps/${id}`}
          query={{ allowUnverified: String(!isVerified) }}
          variant="filled"
          more={mayChange && publish}
          remark={isVerified ? undefined : 'Its winners were never checked, and may give wrong output.'}
        >
          {isVerified ? 'Download bundle' : 'Download unverified bundle'}
        </DownloadMenu>
      )}
      {isAdmin && finishedAt && (
        <ConfirmButton label="Delete" deed="Delete the sweep" onConfirm={() => remove.mutate({ id })}>
          Its trials go with it, and later sweeps can no longer reuse them. Published bundles stay.
        </ConfirmButton>
      )}
      {mayChange && isSteerable(state) && (
        <PrioritySelect
          aria-label="Priority"
          value={prioritise.isPending ? prioritise.variables.priority : priority}
          onChange={(level) => prioritise.mutate({ id, priority: level })}
        />
      )}
      <Steering subject="sweep" id={id} state={state} onChange={() => refreshSweep(id)} />
    </>
  );
}
