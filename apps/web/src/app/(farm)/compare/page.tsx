export { ComparePage as default } from '../../../compare/compare-page.tsx';

export const metadata = { title: 'Compare' };
