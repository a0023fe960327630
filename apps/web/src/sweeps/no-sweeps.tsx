import { useRights } from '../api/session.ts';
import { Empty, LinkButton } from '../ui/layout.tsx';

/** An empty list of sweeps, with the next step that the user's role allows. */
export function NoSweeps({ children }: { children: string }) {
  const { mayChange } = useRights();
  return (
    <Empty action={mayChange && <LinkButton href="/new/">Start a sweep</LinkButton>}>
      {children}{' '}
      {mayChange ? 'Tune a built-in kernel, or upload your own.' : 'A member or an admin can start one.'}
    </Empty>
  );
}
