import { type ElementType, elementBytes } from '@tunefarm/plan';

export interface VectorType {
  type: ElementType;
  lanes: 1 | 2 | 3 | 4 | 8 | 16;
}

export function typeName({ type, lanes }: VectorType): string {
  return lanes === 1 ? type : `${type}${lanes}`;
}

export const vectorTypes: ReadonlyMap<string, VectorType> = new Map(
  (Object.keys(elementBytes) as ElementType[]).flatMap((type) =>
    ([1, 2, 3, 4, 8, 16] as const).map((lanes) => [typeName({ type, lanes }), { type, lanes }]),
  ),
);

/** From the words of a type, such as `float4` or `unsigned short int`. */
export function parseType(words: readonly string[]): VectorType | undefined {
  const core = words.filter((word) => word !== 'unsigned' && word !== 'signed');
  if (core.length === 2 && core.includes('int') && (core.includes('short') || core.includes('long'))) {
    core.splice(core.indexOf('int'), 1);
  }
  if (core.length > 1 || words.length === 0) return undefined;
  return vectorTypes.get(`${words.includes('unsigned') ? 'u' : ''}${core[0] ?? 'int'}`);
}
