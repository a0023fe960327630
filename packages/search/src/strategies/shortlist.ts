import type { Point } from '@tunefarm/space';
import type { Strategy } from './types.ts';

/** A model's single best point often runs poorly, but the real best is seldom far behind it on paper. */
const margin = 1.1;

export const shortlist: Strategy = {
  description: "Only the configs that a family's time model puts within 10% of its best.",
  sharing: 'even',
  needsModel: true,
  begin({ history, random, predictions }) {
    const ranking = predictions();
    // A model cannot tell some configs apart. In the space's order, a small budget would see one corner of them.
    const listed: Point[] = ranking
      .filter(({ timeMs }) => timeMs <= margin * ranking[0]!.timeMs)
      .map((entry) => ({ ...entry, lot: random() }))
      .sort((a, b) => a.timeMs - b.timeMs || a.lot - b.lot)
      .map(({ point }) => point);
    let place = 0;
    function propose() {
      while (place < listed.length && history.wasAsked(listed[place]!)) place++;
      return listed[place];
    }
    return { propose, isDone: () => propose() === undefined };
  },
};
