import { readGridSpec, readSpaceFile } from '@tunefarm/formats';
import {
  findKernel,
  limitedSpace,
  parseProblem,
  prunedSpace,
  refusalOf,
  specOperation,
  type Usage,
} from '@tunefarm/kernels';
import {
  type Api,
  deviceScope,
  formatValues,
  genericDevice,
  type Limits,
  type Problem,
  type Profile,
  type SpaceDefinition,
} from '@tunefarm/plan';
import { buildSpace, type Scope, whyEmpty } from '@tunefarm/space';
import { findDevice } from '../device-file.ts';
import { filesAround, isSpecFile } from '../kernel-argument.ts';
import { describePruning } from '../print/pruning.ts';
import { formatCount, formatFigure, note, print, printJson, printTable } from '../print/text.ts';

interface Subject {
  problem: Problem;
  families: { name: string; define(): SpaceDefinition; usage?: Usage }[];
}

function subjectOf(kernel: string, problemText: string | undefined, limits: Limits, api: Api): Subject {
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
    const refusal = refusalOf(family, problem, api);
    if (refusal !== undefined) note(`${family.name} does not apply: ${refusal}`);
    return refusal === undefined;
  });
  return {
    problem,
    families: applying.map((family) => ({
      name: family.name,
      define: () => limitedSpace(operation, family, problem, limits),
      usage: family.usage?.(problem),
    })),
  };
}

function measure(
  { name, define, usage }: Subject['families'][number],
  scope: Scope,
  profile: Profile | undefined,
  among: number,
) {
  const start = performance.now();
  const { space, pruning } = prunedSpace(define(), usage, profile, (definition) =>
    buildSpace(definition, scope),
  );
  const buildMs = performance.now() - start;
  const { cartesian, size, parameters } = space;
  const empty = size === 0 ? whyEmpty(space) : undefined;
  return {
    family: name,
    cartesian,
    valid: size,
    buildMs,
    parameters,
    constraints: space.funnel(among),
    pruning,
    empty,
  };
}

export async function run(
  kernel: string,
  options: { problem?: string; device?: string; pruning: boolean; json?: boolean } & Limits,
): Promise<void> {
  const { info: device, profile } =
    options.device === undefined ? { info: genericDevice } : findDevice(options.device);
  const { problem, families } = subjectOf(kernel, options.problem, options, device.api);
  const spaces = families.map((family) =>
    measure(
      family,
      { ...problem, ...deviceScope(device) },
      options.pruning ? profile : undefined,
      families.length,
    ),
  );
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
    for (const line of describePruning(spaces)) print(line);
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
