export const bundleFormats = {
  json: { extension: 'json', mediaType: 'application/json' },
  npm: { extension: 'tgz', mediaType: 'application/gzip' },
  c: { extension: 'h', mediaType: 'text/x-c' },
  csv: { extension: 'csv', mediaType: 'text/csv; charset=utf-8' },
} as const;
export type BundleFormat = keyof typeof bundleFormats;
