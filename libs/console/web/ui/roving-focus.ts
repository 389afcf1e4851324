const STEPS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

/** Makes the items one stop for Tab, which is the item last in focus. Arrow keys, Home and End move between them. */
export function roveFocus(items: readonly (HTMLElement | SVGElement)[]): void {
  const makeStop = (stop: number): void => items.forEach((item, index) => (item.tabIndex = index === stop ? 0 : -1));
  makeStop(0);
  items.forEach((item, index) => {
    item.addEventListener('focus', () => makeStop(index));
    item.addEventListener('keydown', (event) => {
      const { key } = event as KeyboardEvent;
      const step = STEPS[key];
      const target = step === undefined ? { Home: 0, End: -1 }[key] : index + step;
      if (target === undefined) return;
      event.preventDefault();
      items.at(target % items.length)?.focus();
    });
  });
}
