import type { DeviceInfo, Labels, Selector } from '@tunefarm/plan';

export const reservedLabels = ['api', 'vendor', 'model'];

interface Selectable {
  model: { id: string; name: string; info: Pick<DeviceInfo, 'api' | 'vendor'> };
  labels: Labels;
}

const contains = (text: string, part: string) => text.toLowerCase().includes(part.toLowerCase());

/** `vendor` and `model` match any part of the name, since drivers' names are long. Labels match whole. */
export function matchesSelector({ model, labels }: Selectable, selector: Selector): boolean {
  return Object.entries(selector).every(([key, wanted]) => {
    if (key === 'api') return model.info.api === wanted.toLowerCase();
    if (key === 'vendor') return contains(model.info.vendor, wanted);
    if (key === 'model') return model.id === wanted || contains(model.name, wanted);
    return Object.hasOwn(labels, key) && labels[key] === wanted;
  });
}
