import asyncio

from ramantui.routines.procedure import Context
from ramantui.tui.app import RamanApp


def test_one_key_calibrates_and_one_accepts(start_bench, home):
    start_bench()
    context = Context.of(home, home.profile_path("sim"))

    async def journey():
        app = RamanApp(context)
        async with asyncio.timeout(60), app.run_test(size=(80, 24)) as pilot:
            await pilot.press("w")
            while app.screen.asked is None:
                await pilot.pause(0.02)
            await pilot.press("y")
            await app.workers.wait_for_complete()

    asyncio.run(journey())
    assert context.profile.calibration.wavelength.source == "Ne"
