import { attributesBetween, child, childrenAs, firstWord, type Node, textsOf } from '../source/tree.ts';
import { evaluate } from './expressions.ts';
import type { Variable } from './facts.ts';
import { builtInType, bytesOf, intType, isArray, type Space, type Type, unknownType } from './types.ts';
import { binary, constant, converted, derived, known, opaque, type Value } from './values.ts';
import { readAttributes, remember, type Walk } from './walk.ts';

const spaces: Space[] = ['global', 'local', 'constant', 'private'];

function qualifiersOf(declaration: Node): string[] {
  const qualifiers = declaration.children.filter(({ type }) => type === 'type_qualifier');
  return qualifiers.map((qualifier) => firstWord(qualifier).text.replace(/^__/, ''));
}

function structType(walk: Walk, specifier: Node): Type {
  const name = child(specifier, 'name');
  const tag = `struct ${name ? firstWord(name).text : ''}`;
  const body = child(specifier, 'body');
  if (!body) return walk.types.get(tag) ?? unknownType;
  const declared = body.children.flatMap((field) => declaredIn(walk, field));
  const type: Type = {
    kind: 'struct',
    fields: new Map(declared.map((field) => [firstWord(field.name).text, field.type])),
    bytes: declared.reduce((sum, field) => sum + bytesOf(field.type), 0),
  };
  walk.types.set(tag, type);
  return type;
}

function enumType(walk: Walk, specifier: Node): Type {
  let next = constant(intType, 0);
  for (const enumerator of child(specifier, 'body')?.children ?? []) {
    const written = child(enumerator, 'value');
    const value = written ? evaluate(walk, written) : next;
    addVariable(walk, enumerator, { name: child(enumerator, 'name')!, type: intType }, 'program', value);
    next = binary('+', value, constant(intType, 1));
  }
  return intType;
}

function specifiedType(walk: Walk, specifier: Node): Type {
  if (specifier.type === 'struct_specifier' || specifier.type === 'union_specifier')
    return structType(walk, specifier);
  if (specifier.type === 'enum_specifier') return enumType(walk, specifier);
  const words = textsOf(specifier);
  const core = words.find(
    (word) => !/^((un)?signed|int|const|volatile|(__)?(global|local|constant|private))$/.test(word),
  );
  const name = `${words.includes('unsigned') ? 'u' : ''}${core ?? 'int'}`;
  return walk.types.get(name) ?? builtInType(name) ?? unknownType;
}

export interface Declared {
  name: Node;
  type: Type;
  value?: Node;
}

function applyDeclarator(
  walk: Walk,
  declarator: Node | undefined,
  type: Type,
  space?: Space,
): Partial<Declared> & { type: Type } {
  if (!declarator) return { type };
  const inner = child(declarator, 'declarator');
  switch (declarator.type.replace('abstract_', '')) {
    case 'init_declarator':
      return { ...applyDeclarator(walk, inner, type, space), value: child(declarator, 'value') };
    case 'pointer_declarator':
      return applyDeclarator(walk, inner, { kind: 'pointer', to: type, space });
    case 'array_declarator': {
      const size = child(declarator, 'size');
      const length = (size && known(evaluate(walk, size))) ?? Number.NaN;
      return applyDeclarator(walk, inner, { kind: 'pointer', to: type, space, length }, space);
    }
    case 'parenthesized_declarator':
      return applyDeclarator(walk, declarator.children[0], type, space);
    case 'function_declarator':
      return { type };
    default:
      return { type, name: declarator };
  }
}

function readDeclaration(walk: Walk, declaration: Node) {
  const specifier = child(declaration, 'type');
  const type = specifier ? specifiedType(walk, specifier) : unknownType;
  const qualifiers = qualifiersOf(declaration);
  const space = spaces.find((each) => qualifiers.includes(each));
  return (declarator?: Node) => applyDeclarator(walk, declarator, type, space);
}

/** Of a cast, or of what a function returns. */
export function typeOf(walk: Walk, node: Node): Type {
  return readDeclaration(walk, node)(child(node, 'declarator')).type;
}

export function declaredIn(walk: Walk, declaration: Node): Declared[] {
  return childrenAs(declaration, 'declarator')
    .map(readDeclaration(walk, declaration))
    .flatMap(({ name, ...rest }) => (name ? [{ name, ...rest }] : []));
}

/** The address of a variable's own memory, or of the memory that a kernel's argument points to. */
export function startOf(variable: Variable, type: Type): Value {
  const spread = variable.role === 'kernel-argument' ? 'launch' : 'constant';
  return { ...constant(type, 0), spread, base: variable };
}

export function addVariable(
  walk: Walk,
  declaration: Node,
  { name, type }: Declared,
  role: Variable['role'],
  initial?: Value,
): Variable {
  const isArgument = role === 'kernel-argument';
  const variable: Variable = {
    at: firstWord(name),
    node: name,
    role,
    type,
    qualifiers: qualifiersOf(declaration),
    attributes: isArgument
      ? readAttributes(walk, attributesBetween(name, declaration.from, declaration.to + 1))
      : [],
    initial,
    isAssigned: false,
    value: initial ? converted(initial, type) : opaque(type, isArgument ? 'launch' : 'constant'),
  };
  if (type.kind === 'pointer' && !initial && (isArgument || isArray(type)))
    variable.value = startOf(variable, { ...type, space: type.space ?? 'private' });
  // Other items write to it, unseen.
  else if (type.kind !== 'pointer' && variable.qualifiers.includes('local'))
    variable.value = opaque(type, 'group');
  if (initial || isArgument || variable.qualifiers.includes('local'))
    remember(walk, variable, variable.value);
  walk.scopes.at(-1)!.set(firstWord(name).text, variable);
  walk.kernel.variables.push(variable);
  return variable;
}

function elementsOf(walk: Walk, node: Node): Value[] {
  if (node.type === 'initializer_pair') return elementsOf(walk, child(node, 'value')!);
  return node.type === 'initializer_list'
    ? node.children.flatMap((each) => elementsOf(walk, each))
    : [evaluate(walk, node)];
}

export function declare(walk: Walk, declaration: Node): void {
  if (declaration.type.endsWith('_specifier')) return void specifiedType(walk, declaration);
  const role = walk.frames.length === 0 ? 'program' : 'function';
  const read = readDeclaration(walk, declaration);
  // One at a time, since each may use those before it.
  for (const declarator of childrenAs(declaration, 'declarator')) {
    const { name, type, value } = read(declarator);
    if (!name) continue;
    if (declaration.type === 'type_definition') walk.types.set(firstWord(name).text, type);
    else if (value && type.kind === 'pointer' && isArray(type)) {
      const sized = { ...type, length: type.length || value.children.length };
      const elements = elementsOf(walk, value);
      const variable = addVariable(walk, declaration, { name, type: sized }, role);
      variable.elements = elements;
      remember(walk, variable, derived(type.to, elements));
    } else {
      const initial =
        value?.type === 'initializer_list'
          ? derived(type, elementsOf(walk, value))
          : value && evaluate(walk, value);
      addVariable(walk, declaration, { name, type }, role, initial);
    }
  }
}
