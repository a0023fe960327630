import type { PlanTemplate } from './format.ts';
import { evaluate, type Formula, type Scope } from './formula.ts';
import type { Argument, Launch, Plan } from './plan.ts';

/** A fraction is written in hexadecimal, which is exact, and the same in every language and locale. */
function macroText(value: number): string {
  let halvings = 0;
  let whole = Math.abs(value);
  for (; whole % 1 > 0; halvings++) whole *= 2;
  return `${value < 0 ? '-' : ''}${halvings === 0 ? whole : `0x${whole.toString(16)}p-${halvings}`}`;
}

/** Null where a formula has no value, or gives a size that is not a whole number above 0. */
export function fillTemplate(
  template: PlanTemplate,
  sources: Record<string, string>,
  scope: Scope,
): Plan | null {
  let isValid = true;
  function checked(formula: Formula, isAllowed: (value: number) => boolean): number {
    const value = evaluate(formula, scope);
    isValid &&= isAllowed(value);
    return value;
  }
  const count = (formula: Formula) => checked(formula, (value) => Number.isSafeInteger(value) && value > 0);
  const macro = (formula: Formula) => macroText(checked(formula, (value) => Math.abs(value) < 2 ** 53));
  const lane = (value: Formula | string) =>
    typeof value === 'string' ? value : checked(value, Number.isFinite);

  function fillArgument(argument: Argument<Formula>): Argument {
    if (argument.kind === 'local') return { ...argument, bytes: count(argument.bytes) };
    return argument.kind === 'scalar' ? { ...argument, values: argument.values.map(lane) } : { ...argument };
  }

  const fillLaunch = ({ global, local, domain, ...launch }: Launch<Formula>): Launch => ({
    ...launch,
    global: global.map(count),
    ...(local && { local: local.map(count) }),
    ...(domain && { domain: domain.map(count) }),
    arguments: launch.arguments.map(fillArgument),
  });

  const plan: Plan = {
    api: template.api,
    programs: template.programs.map(({ sourceHash, spirvHash, defines, options }) => ({
      source: sources[sourceHash]!,
      defines: Object.fromEntries(
        Object.entries(defines).map(([name, value]) => [
          name,
          typeof value === 'string' ? value : macro(value),
        ]),
      ),
      options: [...options],
      ...(spirvHash && { spirv: sources[spirvHash]! }),
    })),
    buffers: template.buffers.map((buffer) => ({ ...buffer, length: count(buffer.length) })),
    images: template.images.map((image) => ({ ...image, size: image.size.map(count) })),
    setup: template.setup.map(fillLaunch),
    steps: template.steps.map((step) =>
      'repeat' in step ? { repeat: count(step.repeat), steps: step.steps.map(fillLaunch) } : fillLaunch(step),
    ),
  };
  return isValid ? plan : null;
}
