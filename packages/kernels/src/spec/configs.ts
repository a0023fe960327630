import {
  type Config,
  deviceScope,
  formatValues,
  genericDevice,
  InputError,
  LocatedError,
  type Problem,
  type ResolvedSpec,
} from '@tunefarm/plan';
import {
  buildSpace,
  ConstraintError,
  emptiedBy,
  namesIn,
  nearestValid,
  parseExpression,
  type Space,
  SpaceTooCostlyError,
  specSpaceDefinition,
  whyEmpty,
} from '@tunefarm/space';

/** The configs with the pinned values that some device might allow. */
function spaceOnAnyDevice(spec: ResolvedSpec, problem: Problem, pins: Config): Space {
  const parameters = specSpaceDefinition(spec, problem).parameters.map(({ name, values }) => ({
    name,
    values: Object.hasOwn(pins, name) ? [pins[name]!] : values,
  }));
  function build(constraints: ResolvedSpec['constraints']): Space {
    try {
      return buildSpace({ parameters, constraints }, { ...problem, ...deviceScope(genericDevice) });
    } catch (error) {
      if (error instanceof ConstraintError)
        throw new LocatedError(constraints[error.constraint]!.at, error.message);
      throw error;
    }
  }
  const everywhere = spec.constraints.filter(
    ({ text }) => !namesIn(parseExpression(text)).some((name) => name.startsWith('device.')),
  );
  try {
    return build(everywhere);
  } catch (error) {
    // A device's limits may be what keeps the space small enough.
    if (error instanceof SpaceTooCostlyError && everywhere.length < spec.constraints.length)
      return build(spec.constraints);
    throw error;
  }
}

function forProblem(problem: Problem): string {
  return Object.keys(problem).length > 0 ? ` The problem is ${formatValues(problem, ', ')}.` : '';
}

/** The valid config nearest to the spec's `default`, else to its reference's config, else to the first values. */
export function defaultConfigOf(spec: ResolvedSpec, problem: Problem): Config {
  const space = spaceOnAnyDevice(spec, problem, {});
  const referred = spec.reference?.kind === 'run' ? spec.reference.config : {};
  const point = nearestValid(space, { ...referred, ...spec.default });
  if (point) return space.configOf(point);
  const culprit = spec.constraints.find(({ text }) => text === emptiedBy(space)?.text);
  const reason = whyEmpty(space) + forProblem(problem);
  throw culprit ? new LocatedError(culprit.at, reason) : new InputError(reason);
}

/** Completes a reference's config. Its own values need not be listed, but they must pass the constraints. */
export function referenceConfigOf(
  spec: ResolvedSpec,
  problem: Problem,
  { config, at }: { config: Config; at: string },
): Config {
  const space = spaceOnAnyDevice(spec, problem, config);
  const point = nearestValid(space, spec.default);
  if (point) return space.configOf(point);
  const reason = `the reference's config ${formatValues(config, ', ')} fails the constraint "${emptiedBy(space)?.text}".`;
  throw new LocatedError(at, reason + forProblem(problem));
}
