import { Button } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { client, type Sweep } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { ConfirmButton } from '../ui/confirm.tsx';

export const isSteerable = (state: Sweep['state']) => state === 'running' || state === 'paused';

/** Pauses, resumes and cancels a sweep, or all those of a network. */
export function Steering({
  subject,
  id,
  state,
  onChange,
}: {
  subject: 'sweep' | 'network';
  id: number;
  state: Sweep['state'];
  onChange(): Promise<unknown>;
}) {
  const { mayChange } = useRights();
  const control = useMutation({
    mutationFn: (action: 'pause' | 'resume' | 'cancel') => client[`${subject}s`][action].mutate({ id }),
    onSettled: onChange,
  });
  if (!mayChange || !isSteerable(state)) return null;
  const isPaused = state === 'paused';
  return (
    <>
      <Button
        variant="default"
        loading={control.isPending}
        onClick={() => control.mutate(isPaused ? 'resume' : 'pause')}
      >
        {isPaused ? 'Resume' : 'Pause'}
      </Button>
      <ConfirmButton label="Cancel" deed={`Cancel the ${subject}`} onConfirm={() => control.mutate('cancel')}>
        It cannot be resumed, and searches that have not ended get no winner. Its trials are kept, and a later
        sweep reuses them.
      </ConfirmButton>
    </>
  );
}
