"""Redraws the README's picture from the running app: `python docs/picture.py`."""

import asyncio
from pathlib import Path

from ramantui.tui.app import RamanApp
from ramantui.tui.demo.tour import touring
from ramantui.tui.session import Opening


async def picture() -> str:
    """The demo's wavelength calibration, waiting to be accepted."""
    with touring(speed=100) as tour:
        app = RamanApp(lambda: Opening(tour.context(), tour=tour))
        async with asyncio.timeout(60), app.run_test(size=(100, 30)) as pilot:
            while app.session is None:
                await pilot.pause(0.1)
            await pilot.press("c")
            while getattr(app.screen, "asked", None) is None:
                await pilot.pause(0.1)
            await pilot.pause(0.3)
            return app.export_screenshot(title="ramantui demo", simplify=True)


if __name__ == "__main__":
    Path(__file__).with_name("app.svg").write_text(asyncio.run(picture()), "utf-8")
