import { notifications } from '@mantine/notifications';
import { useMutation } from '@tanstack/react-query';
import { api, client, type Inputs, queryClient } from '../api/client.ts';

type SweepRequest = Inputs['sweeps']['create'];

/** Starts the sweeps that fill a gap in a comparison. */
export function useMeasure() {
  return useMutation({
    async mutationFn(prepare: () => SweepRequest[] | Promise<SweepRequest[]>) {
      const ids: number[] = [];
      for (const request of await prepare()) ids.push((await client.sweeps.create.mutate(request)).id);
      return ids;
    },
    onSuccess(ids) {
      notifications.show({
        message: `Queued as sweep ${ids.map((id) => `#${id}`).join(', ')}. The results will appear here.`,
      });
    },
    onSettled: () =>
      Promise.all(
        [api.compare.pathFilter(), api.sweeps.summaries.pathFilter()].map((filter) =>
          queryClient.invalidateQueries(filter),
        ),
      ),
  });
}
