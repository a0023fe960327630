// The first `npm start` waits for this build, so all that it can do without is off.
export default {
  output: 'export',
  trailingSlash: true,
  // `npm run typecheck` does this.
  typescript: { ignoreBuildErrors: true },
  experimental: {
    optimizePackageImports: ['@mantine/core', '@mantine/hooks'],
    turbopackFileSystemCacheForBuild: false,
    turbopackSourceMaps: false,
    turbopackInputSourceMaps: false,
    turbopackMinify: { server: false },
  },
};
