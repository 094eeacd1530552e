// The theme, and the line between the editor and the result.
import { byId } from "./dom";
import { remember, remembered } from "./preferences";

const THEME_KEY = "texdb-theme";

export const NARROW: MediaQueryList = matchMedia("(max-width: 860px)");

export function setUpTheme(): void {
  const [toggle, system] = [byId("theme-button"), matchMedia("(prefers-color-scheme: dark)")];
  let chosen = remembered(THEME_KEY);
  const isDark = (): boolean => (chosen ? chosen === "dark" : system.matches);
  const apply = (): void => {
    document.documentElement.style.colorScheme = chosen ?? "";
    toggle.ariaPressed = String(isDark());
  };

  toggle.onclick = () => {
    remember(THEME_KEY, (chosen = isDark() ? "light" : "dark"));
    apply();
  };

  system.onchange = apply;
  apply();
}

export function setUpSplitter(): void {
  const [bench, splitter] = [byId("bench"), byId("splitter")];
  const move = (percent: number): void => {
    const share = Math.round(Math.min(75, Math.max(25, percent)));
    splitter.ariaValueNow = String(share);
    bench.style.setProperty("--source", `${share}fr`);
    bench.style.setProperty("--result", `${100 - share}fr`);
  };
  splitter.onpointerdown = (event) => splitter.setPointerCapture(event.pointerId);
  splitter.onpointermove = (event) => {
    const left = splitter.previousElementSibling?.getBoundingClientRect().left ?? 0;
    if (splitter.hasPointerCapture(event.pointerId))
      move((100 * (event.clientX - left)) / (bench.clientWidth - left));
  };
  splitter.onkeydown = (event) =>
    move(Number(splitter.ariaValueNow) + ({ ArrowLeft: -5, ArrowRight: 5 }[event.key] ?? 0));
}
