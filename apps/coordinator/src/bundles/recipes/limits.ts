import type { Formula, Launch, PlanTemplate } from '@tunefarm/bundle/writing';
import { canonicalJson, elementBytes, isFloating, type KernelResources } from '@tunefarm/plan';

/** Works out at once what has only numbers, so that a plan for one size gets plain limits. */
function fold(operator: '+' | '*', operands: Formula[]): Formula {
  return operands.reduce((a, b) => {
    if (typeof a !== 'number' || typeof b !== 'number') return [operator, a, b];
    return operator === '+' ? a + b : a * b;
  });
}

const within = (amount: Formula, limit: string): Formula => ['<=', amount, ['device', limit]];

function launchesIn({ setup, steps }: PlanTemplate): Launch<Formula>[] {
  return [...setup, ...steps.flatMap((step) => ('repeat' in step ? step.steps : [step]))];
}

function launchLimits(
  { kernel, global, local, arguments: given }: Launch<Formula>,
  resources: KernelResources[],
) {
  const limits: Formula[] = [];
  if (local) limits.push(within(fold('*', local), 'maxWorkGroupSize'));
  for (const [axis, size] of (local ?? []).entries()) {
    if (size === 1) continue;
    limits.push(within(size, `maxWorkItemSize${'XYZ'[axis]}`));
    const whole = global[axis]!;
    if (typeof whole !== 'number' || typeof size !== 'number') limits.push(['==', ['%', whole, size], 0]);
  }
  // The driver's figure may count the arguments or not, so each is held to the limit.
  const passed = given.flatMap((argument) => (argument.kind === 'local' ? [argument.bytes] : []));
  if (passed.length > 0) limits.push(within(fold('+', passed), 'localMemSize'));
  const reported = resources.find((each) => each.kernel === kernel)?.localMemBytes;
  if (reported) limits.push(within(reported, 'localMemSize'));
  return limits;
}

/** An integer argument that is worked out from the sizes must be whole, and fit its type. */
function scalarLimits({ arguments: given }: Launch<Formula>): Formula[] {
  return given.flatMap((argument) => {
    if (argument.kind !== 'scalar' || isFloating(argument.type)) return [];
    const bits = Math.min(53, 8 * elementBytes[argument.type]);
    const [least, end] = argument.type.startsWith('u')
      ? [0, 2 ** bits]
      : [-(2 ** (bits - 1)), 2 ** (bits - 1)];
    return argument.values
      .filter((value) => typeof value === 'object')
      .map((value): Formula => ['==', value, ['max', least, ['min', end - 1, ['floor', value]]]]);
  });
}

function memoryLimits({ buffers, images }: PlanTemplate): Formula[] {
  const sizes = buffers.map(({ length, type }) => fold('*', [length, elementBytes[type]]));
  const fixed = sizes.filter((size) => typeof size === 'number');
  const open = sizes.filter((size) => typeof size !== 'number');
  const limits = [...(fixed.length > 0 ? [Math.max(...fixed)] : []), ...open].map((size) =>
    within(size, 'maxMemAllocSize'),
  );
  for (const { size } of images) {
    limits.push(['device', 'imageSupport']);
    if (size.length === 2)
      limits.push(within(size[0]!, 'image2dMaxWidth'), within(size[1]!, 'image2dMaxHeight'));
  }
  return limits;
}

/** What any device must offer to run the plan. `resources` are from a device that built it. */
export function limitsOf(plan: PlanTemplate, resources: KernelResources[]): Formula[] {
  const launches = launchesIn(plan);
  const scalars = launches
    .flatMap((launch) => launch.arguments)
    .filter((argument) => argument.kind === 'scalar');
  const needs = (fact: string, isNeeded: boolean): Formula[] => (isNeeded ? [['device', fact]] : []);
  return [
    ...launches.flatMap((launch) => [...launchLimits(launch, resources), ...scalarLimits(launch)]),
    ...memoryLimits(plan),
    ...needs(
      'fp64',
      [...plan.buffers, ...scalars].some(({ type }) => type === 'double'),
    ),
    // Half storage needs no extension, but a half argument does.
    ...needs(
      'fp16',
      scalars.some(({ type }) => type === 'half'),
    ),
  ];
}

/** Each once, and none that always holds. */
export function distinctConditions(conditions: Formula[]): Formula[] {
  const open = conditions.filter((condition) => typeof condition !== 'number' || condition === 0);
  return [...new Map(open.map((condition) => [canonicalJson(condition), condition])).values()];
}
