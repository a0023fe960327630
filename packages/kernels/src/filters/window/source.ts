import type { PlanBuffer } from '@tunefarm/plan';
import type { Draft } from '../../writer/assemble.ts';
import { block, type Code, constant, loop, repeat } from '../../writer/code.ts';
import { type Dialect, isImage, type Kernel } from '../../writer/dialect.ts';
import { type Index, plus, times } from '../../writer/indices.ts';
import { declareUnaligned, storeRaw, storeStreaming, storeWhole } from '../../writer/opencl.ts';
import { type Scope, writeScope } from '../../writer/scope.ts';
import { roundUp } from '../../writer/sizes.ts';
import { numbersOf } from '../numbers.ts';
import { offsetsOf } from '../picture.ts';
import type { Pass, Passes, Plane, Window } from '../types.ts';
import type { Layout } from './layout.ts';
import { type Held, holdSource, memoryOf, writePixels } from './planes.ts';
import { prefetchBelow, prefetchMacro } from './prefetch.ts';
import { checkedReader, haloReader, interiorReader, packedReader, type Reader } from './readers.ts';
import { stageTile } from './staging.ts';

/** What the loads and stores of these passes need ahead of them. */
export function helpersOf(dialect: Dialect, passes: Passes, layout: Layout): Code {
  const { load, width, streaming, prefetching } = layout;
  const planes = passes.flatMap((step) => ('repeat' in step ? [] : [step.source, ...step.targets]));
  const types = [...new Set(planes.map(({ type }) => type))];
  return [
    load === 'shifted' && types.map((type) => declareUnaligned(type, width)),
    streaming && dialect.streaming.helper,
    prefetching && prefetchMacro,
  ];
}

export function stepsOf(dialect: Dialect, passes: Passes, layout: Layout): Draft['steps'] {
  function kernelsOf(pass: Pass): Kernel[] {
    const { held, copy } = holdSource(dialect, pass, layout);
    return [...(copy ? [copy] : []), passKernel(dialect, pass, layout, held)];
  }
  return passes.flatMap((step): Draft['steps'] =>
    'repeat' in step ? [{ repeat: step.repeat, steps: step.passes.flatMap(kernelsOf) }] : kernelsOf(step),
  );
}

function passKernel(dialect: Dialect, pass: Pass, layout: Layout, held: Held): Kernel {
  const { width, height } = pass.targets[0]!;
  const items = [Math.ceil(width / layout.width), Math.ceil(height / layout.rows)];
  const body = writeScope((scope) => {
    scope.add(
      constant('x', times(dialect.globalId(0), layout.width)),
      constant('y', times(dialect.globalId(1), layout.rows)),
    );
    const tile = layout.staged && stageTile(dialect, scope, pass, layout, held);
    const work = scope.inner(() =>
      tile ? writeBlock(scope, pass, layout, tile) : writeUnstaged(scope, pass, layout, held),
    );
    scope.add(block(`if (x < ${width} && y < ${height})`, work));
  });
  return {
    name: pass.name,
    reads: [held.memory],
    writes: pass.targets.map((target) => memoryOf(target, layout)),
    global: items.map((count, axis) => roundUp(count, layout.group?.[axis] ?? 1)),
    local: layout.group,
    body,
  };
}

function writeUnstaged(scope: Scope, pass: Pass, layout: Layout, held: Held): void {
  const { columns } = pass;
  const { memory } = held;
  if (layout.source === 'clamped' || layout.source === 'image') {
    writeBlock(scope, pass, layout, checkedReader(scope, layout, columns, held));
  } else if (isImage(memory)) {
    writeBlock(scope, pass, layout, packedReader(scope, layout, columns, { ...held, memory }));
  } else {
    scope.add(layout.prefetching && prefetchBelow(pass, layout, held));
    const reader = interiorReader(scope, layout, columns, { ...held, memory });
    const interior = scope.inner(() => writeBlock(scope, pass, layout, reader));
    if (layout.source === 'padded') scope.add(interior);
    else {
      const isInterior = `x >= ${-columns.from} && x <= ${held.pitch - layout.width - columns.to}`;
      scope.add(
        block(`if (${isInterior})`, interior),
        block('else', edgeBlock(scope, pass, layout, { ...held, memory })),
      );
    }
  }
}

/** Few items are at the left or right edge, so their code is short: loops, and checks for single pixels. */
function edgeBlock(scope: Scope, pass: Pass, layout: Layout, held: Held<PlanBuffer>): Code {
  const ownColumnsExist = roundUp(pass.targets[0]!.width, layout.width) <= held.pitch;
  const reader = (ownColumnsExist ? haloReader : checkedReader)(scope, layout, pass.columns, held);
  const row = scope.inner(() => {
    const values = pass.formula(windowAt(scope, pass, { ...layout, unrolled: false }, reader, 'row'));
    scope.add(storeRow(scope, pass, layout, 'row', values));
  });
  return loop('row', { to: `min(${layout.rows}, ${pass.targets[0]!.height} - y)` }, row);
}

function writeBlock(scope: Scope, pass: Pass, layout: Layout, reader: Reader): void {
  const { height } = pass.targets[0]!;
  const rowsThatExist = height % layout.rows || layout.rows;
  for (let row = 0; row < layout.rows; row++) {
    const stores = storeRow(
      scope,
      pass,
      layout,
      row,
      pass.formula(windowAt(scope, pass, layout, reader, row)),
    );
    scope.add(row < rowsThatExist ? stores : block(`if (y < ${height - row})`, stores));
  }
}

function windowAt(scope: Scope, { rows }: Pass, layout: Layout, reader: Reader, row: Index): Window {
  const numbers = numbersOf(layout.arithmetic, layout.width);
  return {
    scope,
    numbers,
    at: (dx, dy) => reader(dx, plus(row, dy)),
    value: (hint, expression) => scope.value(numbers.type, hint, expression),
    eachRow(visit) {
      if (layout.unrolled) for (const dy of offsetsOf(rows)) visit(dy);
      else {
        const body = scope.inner(() => visit('dy'));
        scope.add(loop('dy', { from: rows.from, to: rows.to + 1, by: rows.step }, body));
      }
    },
  };
}

function storeRow(scope: Scope, { targets }: Pass, layout: Layout, row: Index, values: string[]): Code {
  return targets.map((target, index) => {
    const value = scope.value(numbersOf(target.type, layout.width).type, 'result', values[index]!);
    return storeVector(target, layout, plus('y', row), value);
  });
}

function storeVector(target: Plane, layout: Layout, y: Index, value: string): Code {
  const { width } = layout;
  const memory = memoryOf(target, layout);
  const index = plus(times(y, target.width), 'x');
  const storeLane = (lane: number) => {
    const pixel = numbersOf(target.type, width).lane(value, lane);
    return isImage(memory)
      ? writePixels(memory, plus('x', lane), y, target.type, pixel)
      : storeRaw(memory, plus(index, lane), 1, pixel);
  };
  const spare = target.width % width;
  const cachedStore = layout.load === 'shifted' ? storeWhole : storeRaw;
  const store = layout.streaming && target.role === 'output' ? storeStreaming : cachedStore;
  const whole = isImage(memory) ? repeat(width, storeLane) : store(memory, index, width, value);
  if (spare === 0) return whole;
  return [block(`if (x < ${target.width - spare})`, whole), block('else', repeat(spare, storeLane))];
}
