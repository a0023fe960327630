import type { PlanBuffer } from '@tunefarm/plan';
import { constant, loop } from '../../writer/code.ts';
import { type Dialect, isImage } from '../../writer/dialect.ts';
import { plus, times } from '../../writer/indices.ts';
import { loadRaw, storeRaw } from '../../writer/opencl.ts';
import type { Scope } from '../../writer/scope.ts';
import { roundUp } from '../../writer/sizes.ts';
import { numbersOf } from '../numbers.ts';
import type { Pass } from '../types.ts';
import type { Layout } from './layout.ts';
import { type Held, readTexel, texelElement } from './planes.ts';
import { checkedPixel, type Reader, uncheckedReader } from './readers.ts';

/** All items copy the group's pixels and their halo into local memory. Gives the reader of that tile. */
export function stageTile(dialect: Dialect, scope: Scope, pass: Pass, layout: Layout, held: Held): Reader {
  const { columns, rows } = pass;
  const { memory } = held;
  const [across, down] = layout.group!;
  const pixels = isImage(memory) ? memory.channels : 1;
  const left = roundUp(-columns.from, pixels);
  const pitch = roundUp(left + across * layout.width + columns.to, pixels);
  const length = pitch * (down * layout.rows + rows.to - rows.from);
  const tile: PlanBuffer = { name: 'tile', role: 'scratch', type: layout.arithmetic, length };
  const [localX, localY] = [dialect.localId(0), dialect.localId(1)];

  function fetch(): string {
    if (!isImage(memory) || pixels === 1) return checkedPixel(scope, layout, held, 'tileX', 'tileY');
    const texel = readTexel(scope, { ...held, memory }, `(tileX + ${held.margin}) >> 2`, 'tileY');
    return numbersOf(tile.type, 4).from(texelElement(memory), texel);
  }

  const copy = scope.inner(() => {
    scope.add(
      constant('tileX', plus(times(dialect.groupId(0), across * layout.width), `i % ${pitch}`, -left)),
      constant('tileY', plus(times(dialect.groupId(1), down * layout.rows), `i / ${pitch}`, rows.from)),
    );
    scope.add(storeRaw(tile, 'i', pixels, fetch()));
  });
  const from = times(plus(times(localY, across), localX), pixels);
  scope.add(
    `__local ${tile.type} tile[${length}];`,
    loop('i', { from, to: length, by: across * down * pixels }, copy),
    dialect.barrier,
    constant('corner', plus(times(localY, layout.rows * pitch), times(localX, layout.width))),
  );
  return uncheckedReader(scope, layout, columns, (dx, dy, count) =>
    loadRaw(tile, plus('corner', times(plus(dy, -rows.from), pitch), left + dx), count),
  );
}
