export { BundlesPage as default } from '../../../bundles/bundles-page.tsx';

export const metadata = { title: 'Bundles' };
