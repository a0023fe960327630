import { InputError } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { controlSweep, type SweepAction, sweepMoves } from '../sweeps/life-cycle.ts';
import { requireNetwork } from '../sweeps/require.ts';
import { summariseNetwork } from './views.ts';

/** Moves those of its sweeps that have not ended. Asking for the state that it is in already is no error. */
export async function controlNetwork(farm: Farm, id: number, action: SweepAction): Promise<void> {
  const { to, past } = sweepMoves[action];
  for (const sweep of (await requireNetwork(farm, id)).sweeps) {
    await controlSweep(farm, sweep.id, action).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
  }
  const { state } = summariseNetwork(await requireNetwork(farm, id));
  if (state !== to) throw new InputError(`Network ${id} cannot be ${past}: its state is "${state}".`);
}
