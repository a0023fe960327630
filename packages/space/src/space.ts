import {
  type Config,
  type Constraint,
  type ConstraintClass,
  type FunnelRow,
  InputError,
  type Parameter,
  type SpaceDefinition,
} from '@tunefarm/plan';
import { buildDiagram, type Context } from './diagram/build.ts';
import { type Group, groupsOf } from './diagram/groups.ts';
import { ConstraintError } from './diagram/stages.ts';
import { type Check, conjuncts, createTerms } from './diagram/terms.ts';
import { hasPath, writeRank, writeSample } from './diagram/walk.ts';
import { unknownName } from './expression/evaluate.ts';
import { parseExpression } from './expression/parse.ts';
import { namesIn, shorten } from './expression/syntax.ts';
import { type Built, funnelOf, type Label } from './funnel.ts';
import { OutOfSteps, spaceLimits } from './limits.ts';
import type { Layer, Point, Scope, Space } from './types.ts';

/** The space is valid, but past the limit on the work of building one. */
export class SpaceTooCostlyError extends InputError {
  override name = 'SpaceTooCostlyError';
}

/** An empty space is no error: see `whyEmpty`. A value that a parameter lists twice counts once. */
export function buildSpace(definition: SpaceDefinition, scope: Scope): Space {
  const parameters = definition.parameters.map(({ name, values }) => ({
    name,
    values: [...new Set(values)],
  }));
  const cartesian = parameters.reduce((count, { values }) => count * values.length, 1);
  checkParameters(parameters, scope);
  checkLimit('parameters', parameters.length, spaceLimits.parameters);
  checkLimit('constraints', definition.constraints.length, spaceLimits.constraints);
  checkLimit('configs before pruning', cartesian, spaceLimits.cartesian);

  const { labels, checks, context } = readConstraints(definition.constraints, parameters, scope);
  const built = buildGroups(groupsOf(parameters.length, checks), context);
  const size = built.reduce((count, { diagram }) => count * diagram.size, 1);
  const factors =
    size === 0 ? [] : built.map(({ diagram }) => diagram.layers).filter((layers) => layers.length > 0);
  const funnels = new Map<number, FunnelRow[]>();
  return {
    ...accessors(parameters, factors, size),
    cartesian,
    funnel(among = 1) {
      const allowance = { steps: spaceLimits.buildSteps / among };
      if (!funnels.has(among)) funnels.set(among, funnelOf({ labels, checks, built, context }, allowance));
      return funnels.get(among)!;
    },
  };
}

function checkLimit(what: string, count: number, limit: number): void {
  if (count > limit) throw new InputError(`The space has ${count} ${what}, and the limit is ${limit}.`);
}

function checkParameters(parameters: readonly Parameter[], scope: Scope): void {
  const seen = new Set<string>();
  for (const { name, values } of parameters) {
    if (seen.has(name)) throw new InputError(`The parameter "${name}" is declared twice.`);
    if (Object.hasOwn(scope, name))
      throw new InputError(`"${name}" is both a parameter and a problem value.`);
    if (values.length === 0) throw new InputError(`The parameter "${name}" has no values.`);
    if (values.some((value) => typeof value === 'number' && !Number.isFinite(value))) {
      throw new InputError(`The parameter "${name}" has a value that is not a finite number.`);
    }
    checkLimit(`values of "${name}"`, values.length, spaceLimits.listLength);
    seen.add(name);
  }
}

function readConstraints(constraints: readonly Constraint[], parameters: readonly Parameter[], scope: Scope) {
  const constants = new Map(Object.entries(scope));
  const varying = new Map<string, number>();
  for (const [index, { name, values }] of parameters.entries()) {
    if (values.length > 1) varying.set(name, index);
    else constants.set(name, values[0]!);
  }
  const terms = createTerms(varying, constants);
  const checks: Check[] = [];
  const labels = constraints.map(({ text, name, class: given }, constraint): Label => {
    const expression = parseExpression(text);
    const names = namesIn(expression);
    const unknown = names.find((used) => !varying.has(used) && !constants.has(used));
    if (unknown !== undefined) {
      throw new ConstraintError(
        { constraint, text },
        unknownName(unknown, [...varying.keys(), ...constants.keys()]),
      );
    }
    for (const part of conjuncts(expression))
      checks.push({ id: checks.length, constraint, text, term: terms.of(part) });
    return { text, ...(name === undefined ? {} : { name }), class: given ?? classOf(names, scope) };
  });
  return { labels, checks, context: { parameters, terms } };
}

function classOf(names: readonly string[], scope: Scope): ConstraintClass {
  if (names.some((name) => name.startsWith('device.'))) return 'hardware';
  return names.some((name) => Object.hasOwn(scope, name)) ? 'problem' : 'algorithm';
}

function buildGroups(groups: readonly Group[], context: Context): Built[] {
  const allowance = { steps: spaceLimits.buildSteps };
  const built: Built[] = [];
  for (const group of groups) {
    try {
      built.push({ group, diagram: buildDiagram(group, context, allowance) });
    } catch (error) {
      throw error instanceof OutOfSteps ? tooCostly(group, context) : error;
    }
    if (built.at(-1)!.diagram.size === 0) break;
  }
  return built;
}

function tooCostly(group: Group, { parameters }: Context): InputError {
  const widest = group.checks.toSorted((a, b) => b.term.parameters.length - a.term.parameters.length)[0];
  const names = shorten(group.parameters.map((index) => parameters[index]!.name).join(', '));
  const cause = widest ? `the constraint "${shorten(widest.text)}" and its neighbours tie` : 'it ties';
  return new SpaceTooCostlyError(
    `The space is too large to build: ${cause} too many combinations together (${names}). ` +
      'Give these parameters fewer values, or split the constraint into some that each name fewer of them.',
  );
}

function accessors(
  parameters: readonly Parameter[],
  factors: readonly Layer[][],
  size: number,
): Omit<Space, 'cartesian' | 'funnel'> {
  const indices = parameters.map(({ values }) => new Map(values.map((value, index) => [value, index])));
  const lastFactorFirst = factors.toReversed();
  return {
    parameters,
    size,
    factors,
    pointAt(rank) {
      if (!(Number.isInteger(rank) && rank >= 0 && rank < size)) {
        throw new RangeError(`No config has rank ${rank} in a space of ${size}.`);
      }
      const point = parameters.map(() => 0);
      let rest = rank;
      for (const layers of lastFactorFirst) {
        const count = layers[0]!.counts[0]!;
        const own = rest % count;
        writeRank(layers, own, point);
        rest = Math.round((rest - own) / count);
      }
      return point;
    },
    contains: (point) =>
      size > 0 && point.length === parameters.length && factors.every((layers) => hasPath(layers, point)),
    sample(random) {
      if (size === 0) throw new RangeError('An empty space has no config to sample.');
      const point = parameters.map(() => 0);
      for (const layers of factors) writeSample(layers, random, point);
      return point;
    },
    configOf: (point: Point): Config =>
      Object.fromEntries(parameters.map(({ name, values }, at) => [name, values[point[at]!]!])),
    pointOf(config) {
      const point = parameters.map(({ name }, at) => indices[at]!.get(config[name]!) ?? -1);
      return point.includes(-1) ? undefined : point;
    },
  };
}
