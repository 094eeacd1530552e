// The Debian packages that the site's TeX files come from.

/** `./run` and the tests take the small set, so that the first start is short. */
export type SetName = "small" | "full";

function named(prefix: string, names: string): string[] {
  return names.split(/\s+/).map((name) => prefix + name);
}

const SMALL = [
  ...named(
    "texlive-",
    `base latex-base latex-recommended latex-extra fonts-recommended pictures science plain-generic
    xetex bibtex-extra`,
  ),
  ...named("texlive-lang-", "cyrillic european french german greek italian portuguese spanish"),
  ...named("", "lmodern cm-super cm-super-minimal tex-gyre tipa"),
  // These have the letters that a document's own fonts lack; see src/tex/letters/faces.ts.
  ...named("fonts-", "lmodern cmu texgyre texgyre-math liberation noto-core noto-cjk"),
];

/** Of its font families, the site takes as many as fit. */
export const EXTRA_FONTS = "texlive-fonts-extra";

const FULL = [
  ...SMALL,
  ...named("texlive-lang-", "arabic chinese cjk czechslovak english japanese korean other polish"),
  ...named("", `${EXTRA_FONTS} texlive-publishers texlive-humanities latex-cjk-common`),
  // Debian keeps the OpenType files of TeX Live's best-known families in packages of their own.
  ...named(
    "fonts-",
    `adf-accanthis adf-berenis adf-gillius adf-universalis cabin cantarell clear-sans comfortaa
    comic-neue croscore crosextra-caladea crosextra-carlito dejavu-core dejavu-extra dejavu-mono
    ebgaramond ebgaramond-extra font-awesome freefont-otf gfs-artemisia gfs-baskerville
    gfs-complutum gfs-didot gfs-neohellenic gfs-olga gfs-porson gfs-solomos go hosny-amiri inter
    lato linuxlibertine lobstertwo noto-mono oflb-asana-math open-sans paratype roboto-slab
    roboto-unhinted sil-andika sil-charis sil-gentium sil-gentium-basic sil-gentiumplus stix`,
  ),
];

export const PACKAGES: Record<SetName, string[]> = { small: SMALL, full: FULL };
