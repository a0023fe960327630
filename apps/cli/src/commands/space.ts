import { readGridSpec, readSpaceFile } from '@tunefarm/formats';
import { findKernel, limitedSpace, parseProblem, specOperation } from '@tunefarm/kernels';
import {
  deviceScope,
  formatValues,
  genericDevice,
  type Limits,
  type Problem,
  type SpaceDefinition,
} from '@tunefarm/plan';
import { buildSpace, type Scope, whyEmpty } from '@tunefarm/space';
import { readDeviceFile } from '../device-file.ts';
import { filesAround, isSpecFile } from '../kernel-argument.ts';
import { formatCount, formatFigure, note, print, printJson, printTable } from '../print/text.ts';

interface Subject {
  problem: Problem;
  families: { name: string; define(): SpaceDefinition }[];
}

function subjectOf(kernel: string, problemText: string | undefined, limits: Limits): Subject {
  const grid = isSpecFile(kernel) ? readGridSpec(kernel, filesAround(kernel).readFile) : undefined;
  if (isSpecFile(kernel) && !grid) {
    const file = readSpaceFile(kernel, filesAround(kernel).readFile);
    const problem =
      problemText === undefined ? file.problems[0]! : parseProblem({ ...file, name: kernel }, problemText);
    return { problem, families: [{ name: kernel, define: () => file.space(problem) }] };
  }
  const own = grid && specOperation(grid);
  const { operation, families } = own ? { operation: own, families: own.families } : findKernel(kernel);
  const problem = parseProblem(operation, problemText ?? '');
  const applying = families.filter((family) => {
    const refusal = family.refuses?.(problem);
    if (refusal !== undefined) note(`${family.name} does not apply: ${refusal}`);
    return refusal === undefined;
  });
  return {
    problem,
    families: applying.map((family) => ({
      name: family.name,
      define: () => limitedSpace(operation, family, problem, limits),
    })),
  };
}

function measure({ name, define }: Subject['families'][number], scope: Scope) {
  const start = performance.now();
  const space = buildSpace(define(), scope);
  const buildMs = performance.now() - start;
  const { cartesian, size, parameters } = space;
  const empty = size === 0 ? whyEmpty(space) : undefined;
  return { family: name, cartesian, valid: size, buildMs, parameters, constraints: space.funnel(), empty };
}

export async function run(
  kernel: string,
  options: { problem?: string; device?: string; json?: boolean } & Limits,
): Promise<void> {
  const { problem, families } = subjectOf(kernel, options.problem, options);
  const device = options.device === undefined ? genericDevice : readDeviceFile(options.device);
  const spaces = families.map((family) => measure(family, { ...problem, ...deviceScope(device) }));
  const total = (key: 'cartesian' | 'valid' | 'buildMs') =>
    spaces.reduce((sum, space) => sum + space[key], 0);
  if (options.json) {
    const constraints = spaces.flatMap(({ family, constraints }) =>
      constraints.map((row) => ({ ...row, family })),
    );
    const totals = { cartesian: total('cartesian'), valid: total('valid'), buildMs: total('buildMs') };
    printJson({ ...totals, constraints, problem, device: device.name, families: spaces });
  } else {
    const on = options.device === undefined ? 'a typical GPU' : options.device;
    for (const space of spaces)
      printFunnel(space, [space.family, formatValues(problem), 'on', on].filter(Boolean).join(' '));
  }
  for (const { empty } of spaces) if (empty) note(empty);
}

function printFunnel(
  { cartesian, valid, buildMs, constraints }: ReturnType<typeof measure>,
  heading: string,
): void {
  print(heading);
  let left = cartesian;
  const rows = constraints.map(({ name, text, class: kind, pruned }) => {
    left -= pruned;
    return [formatCount(pruned), formatCount(left), kind, name ?? text];
  });
  printTable(
    ['PRUNED', 'LEFT', 'CLASS', 'CONSTRAINT'],
    [['', formatCount(cartesian), '', 'all combinations'], ...rows],
    ['PRUNED', 'LEFT'],
  );
  print(
    `${formatCount(valid)} valid configs of ${formatCount(cartesian)}, built in ${formatFigure(buildMs)} ms.`,
  );
}
