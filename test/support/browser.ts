/** Headless Chromium. SCREENSHOTS=FOLDER keeps a picture of each page that a test opens. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

function findBrowser() {
  const folders = process.env.PATH.split(delimiter);
  const names = ['chromium', 'google-chrome', 'chromium-browser'];
  const path = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path) throw new Error('There is no Chromium on PATH. Run "make tools".');
  return path;
}

/** Returns a function that opens a file. Its test fails if the page has an error or asks for anything else. */
export function useBrowser() {
  const state = { browser: undefined };
  beforeAll(async () => {
    state.browser = await chromium.launch({
      executablePath: findBrowser(),
      args: ['--disable-gpu', '--disable-quic'],
    });
  });
  afterAll(() => state.browser?.close());

  return async (path, options = {}) => {
    const page = await state.browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
    const url = pathToFileURL(path).href;
    const troubles = [];
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('request', (request) => request.url() === url || troubles.push(request.url()));
    onTestFinished(async ({ task }) => {
      if (process.env.SCREENSHOTS && path.endsWith('.html')) {
        const name = `${task.name.replace(/\W+/g, '-')}.png`;
        await page.screenshot({ path: join(process.env.SCREENSHOTS, name), fullPage: true });
      }
      await page.close();
      expect(troubles).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

/** Text in any figure that is cut off, lies on other text or is tiny, as the browser lays it out. */
export const illegibleTexts = (page) =>
  page.$$eval('figure > svg', (figures) =>
    figures.flatMap((svg) => {
      svg.closest('details')?.setAttribute('open', '');
      const frame = svg.getBoundingClientRect();
      const texts = [...svg.querySelectorAll('text')].map((text) => ({
        words: text.textContent,
        box: text.getBoundingClientRect(),
        size: Number.parseFloat(getComputedStyle(text).fontSize),
        // The upright boxes of slanted neighbours overlap, though the words do not.
        isSlanted: /rotate\(-45/.test(text.getAttribute('transform')),
      }));
      const overlap = (a, b) =>
        Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
      return texts.flatMap(({ words, box, size, isSlanted }, index) => {
        const isCut =
          box.left < frame.left ||
          box.right > frame.right ||
          box.top < frame.top ||
          box.bottom > frame.bottom;
        const other = texts
          .slice(0, index)
          .find((each) => !(isSlanted && each.isSlanted) && overlap(box, each.box));
        const fault =
          (isCut && 'is cut off') || (size < 9 && 'is tiny') || (other && `lies on "${other.words}"`);
        return fault ? `${svg.parentNode.id}: "${words}" ${fault}` : [];
      });
    }),
  );

/** The marks of a figure, each with its tooltip, and its edges as a reader would read them off the axes. */
export const marksOf = (page, id, selector) =>
  page.$eval(
    `#${id} > svg`,
    (svg, wanted) => {
      const reader = (axis) => {
        const within = (name) => [
          ...svg.querySelectorAll(`[aria-label="${axis}-axis ${name}"] :is(path, text)`),
        ];
        const values = within('tick label').map((label) => Number(label.textContent));
        const places = within('tick').map((tick) => tick.getBoundingClientRect()[axis]);
        // Between two ticks, since an axis may be logarithmic.
        return (place) => {
          const nearest = places
            .map((_, index) => index)
            .sort((a, b) => Math.abs(places[a] - place) - Math.abs(places[b] - place));
          const [a, b] = nearest;
          return values[a] + ((place - places[a]) * (values[b] - values[a])) / (places[b] - places[a]);
        };
      };
      const [across, up] = [reader('x'), reader('y')];
      return [...svg.querySelectorAll(wanted)].map((mark) => {
        const { left, right, top, bottom } = mark.getBoundingClientRect();
        return {
          tip: mark.textContent,
          left: across(left),
          right: across(right),
          top: up(top),
          bottom: up(bottom),
          x: across((left + right) / 2),
          y: up((top + bottom) / 2),
        };
      });
    },
    selector,
  );

export const textsOf = (page, selector) => page.locator(selector).allTextContents();
