import type { PlanBuffer } from '@tunefarm/plan';
import { constant, loop, repeat } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../../writer/indices.ts';
import { writeScope } from '../../writer/scope.ts';
import { primeFactors } from '../problem.ts';
import { foldRoots, rootsOfUnity } from '../roots.ts';
import { type Algebra, butterfly, type Complex, named, product } from './butterfly.ts';
import { type Lines, lengthOf, lineCount, type Port, portOf, rowPort } from './ports.ts';

/** `items` items share the butterflies of `lanes` lines, and a group holds `teams` such teams. */
export interface Method {
  sign: 1 | -1;
  radix: number;
  lanes: number;
  items: number;
  teams: number;
  scratch: 'local' | 'global';
}

/** A transform of each of some lines. */
export interface LinePass {
  from: Lines;
  to: Lines;
  /** It is the first half of a folded transform, so its results are turned. */
  turns?: boolean;
}

/** Joins `radix` transforms of `span` points each. */
interface Stage {
  radix: number;
  span: number;
}

/** As many stages of the chosen radix as fit, then the rest of the twos, then the odd primes. */
function stagesOf(length: number, largest: number): Stage[] {
  const stages: Stage[] = [];
  for (let span = 1; span < length; span *= stages.at(-1)!.radix) {
    let radix = largest;
    while ((length / span) % radix !== 0) radix /= 2;
    stages.push({ radix: radix > 1 ? radix : primeFactors(length / span)[0]!, span });
  }
  return stages;
}

/** Where a point must stand before the first stage: its digits reversed, which for radix 2 are its bits. */
function reversed(index: Index, stages: Stage[], length: number): Index {
  const digit = ({ radix, span }: Stage) => remainder(`(${quotient(index, length / span / radix)})`, radix);
  return plus(...stages.map((stage) => times(digit(stage), stage.span)));
}

const teamCount = ({ from }: LinePass, { lanes }: Method) => Math.ceil(lineCount(from) / lanes);

/** A kernel for each pass, and those that fill their tables. With global scratch they share one buffer. */
export function lineKernels(dialect: Dialect, passes: LinePass[], method: Method) {
  const floats = passes.map((pass) => 2 * teamCount(pass, method) * method.lanes * lengthOf(pass.from));
  const scratch: PlanBuffer = {
    name: 'scratch',
    role: 'scratch',
    type: 'float',
    length: Math.max(...floats),
  };
  const setup = new Map<string, Kernel>();
  const steps = passes.map((pass, index) => {
    const roots = rootsOfUnity(dialect, lengthOf(pass.from), method.sign);
    const turns = pass.turns ? foldRoots(dialect, pass.to.rows, pass.to.columns, method.sign) : undefined;
    for (const { kernel } of turns ? [roots, turns] : [roots]) setup.set(kernel.name, kernel);
    const memory = { scratch, roots: roots.table, turns: turns?.table };
    return lineKernel(dialect, `transform${index}`, pass, method, memory);
  });
  return { setup: [...setup.values()], steps };
}

interface LineMemory {
  scratch: PlanBuffer;
  roots: PlanBuffer;
  turns?: PlanBuffer;
}

function lineKernel(
  dialect: Dialect,
  name: string,
  pass: LinePass,
  method: Method,
  memory: LineMemory,
): Kernel {
  const { lanes, items, teams } = method;
  const length = lengthOf(pass.from);
  const isLocal = method.scratch === 'local';
  const body = writeScope((scope) => {
    const team = isLocal ? dialect.localId(1) : dialect.globalId(1);
    scope.add(
      constant('line', times(dialect.globalId(1), lanes)),
      constant('own', isLocal && teams === 1 ? 0 : times(team, 2 * length)),
    );
    writeTransform({ dialect, scope, lanes }, pass, method, memory);
  });
  return {
    name,
    reads: [pass.from.memory, memory.roots, ...(memory.turns ? [memory.turns] : [])],
    writes: [pass.to.memory, ...(isLocal ? [] : [memory.scratch])],
    localArrays: isLocal ? [{ name: 'scratch', width: lanes, length: 2 * length * teams }] : [],
    global: [items, teamCount(pass, method)],
    local: [items, teams],
    body,
  };
}

/** One line's points, wherever they are. */
interface Points {
  get(index: Index): Complex;
  set(index: Index, value: Complex): void;
}

function scratchOf(algebra: Algebra, method: Method, buffer: PlanBuffer): Points {
  const { dialect, scope, lanes } = algebra;
  const slot = (index: Index, part: number) => plus('own', times(index, 2), part);
  const isLocal = method.scratch === 'local';
  const load = (at: Index) => (isLocal ? `scratch[${at}]` : dialect.load(buffer, times(at, lanes), lanes));
  const store = (at: Index, value: string) =>
    isLocal ? `scratch[${at}] = ${value};` : dialect.store(buffer, times(at, lanes), lanes, value);
  return {
    get: (index) => named(algebra, load(slot(index, 0)), load(slot(index, 1))),
    set: (index, { re, im }) => scope.add(store(slot(index, 0), re), store(slot(index, 1), im)),
  };
}

/** The target, which takes results once they are turned and scaled. */
function finishing(algebra: Algebra, { to }: LinePass, { sign }: Method, turns?: PlanBuffer): Port {
  const port = portOf(algebra, to, 'line');
  const scale = algebra.dialect.literal(1 / lengthOf(to));
  const table = turns && portOf(algebra, { ...to, memory: turns, count: 1 }, remainder('line', to[to.along]));
  function finished(value: Complex, index: Index): Complex {
    const { re, im } = table ? product(algebra, value, table.read(index)[0]!) : value;
    return sign > 0 ? named(algebra, `${re} * ${scale}`, `${im} * ${scale}`) : { re, im };
  }
  return {
    ...port,
    write: (index, values) =>
      port.write(
        index,
        values.map((value, point) => finished(value, plus(index, point))),
      ),
  };
}

/**
 * Cooley and Tukey's decimation in time, in place in the scratch. A port that moves one point at a time is
 * part of the first or last stage. Any other has a sweep of its own.
 */
function writeTransform(algebra: Algebra, pass: LinePass, method: Method, memory: LineMemory): void {
  const { dialect, scope } = algebra;
  const length = lengthOf(pass.from);
  const stages = stagesOf(length, method.radix);
  const scratch = scratchOf(algebra, method, memory.scratch);
  const source = portOf(algebra, pass.from, 'line');
  const target = finishing(algebra, pass, method, memory.turns);
  const roots = rowPort(algebra, { memory: memory.roots, count: 1, rows: 1, columns: length }, 0, 1);
  const integer = (hint: string, index: Index) => scope.value('int', hint, String(index));
  const sweeps: { count: number; write(): void }[] = [];

  function readAhead(): void {
    const first = times('i', source.points);
    source.read(first).forEach((value, point) => {
      scratch.set(integer('place', reversed(plus(first, point), stages, length)), value);
    });
  }

  function writeStage({ radix, span }: Stage): void {
    const isRead = span === 1 && source.points === 1;
    const isWritten = span * radix === length && target.points === 1;
    // Reading in the source's order, and scattering in the scratch, keeps neighbouring items' loads together.
    const inOrder = plus(times(`(${quotient('i', span)})`, span * radix), remainder('i', span));
    const first = integer('first', isRead ? reversed('i', stages, length) : inOrder);
    const points = repeat(radix, (arm) => {
      if (isRead) return source.read(plus('i', (arm * length) / radix))[0]!;
      const point = scratch.get(plus(first, arm * span));
      if (arm === 0 || span === 1) return point;
      const power = times(integer('offset', remainder('i', span)), (arm * length) / span / radix);
      return product(algebra, point, roots.read(power)[0]!);
    });
    butterfly(algebra, points, method.sign).forEach((value, arm) => {
      if (isWritten) target.write(plus(first, arm * span), [value]);
      else scratch.set(plus(first, arm * span), value);
    });
  }

  function writeBehind(): void {
    const first = times('i', target.points);
    target.write(
      first,
      repeat(target.points, (point) => scratch.get(plus(first, point))),
    );
  }

  if (source.points > 1) sweeps.push({ count: length / source.points, write: readAhead });
  for (const stage of stages) sweeps.push({ count: length / stage.radix, write: () => writeStage(stage) });
  if (target.points > 1) sweeps.push({ count: length / target.points, write: writeBehind });

  const isShared = method.items > 1;
  const barrier = method.scratch === 'local' ? dialect.barrier : dialect.fullBarrier;
  sweeps.forEach(({ count, write }, index) => {
    const range = { from: isShared ? dialect.localId(0) : 0, to: count, by: method.items };
    scope.add(isShared && index > 0 && barrier, loop('i', range, scope.inner(write)));
  });
}
