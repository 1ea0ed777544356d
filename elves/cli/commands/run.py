"""`friday run`: replays a scenario, in this process or over a broker."""

import asyncio
import json
import signal
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, AsyncExitStack, ExitStack, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import structlog

from broker.access import WEB, WORLD, accounts, enrol
from broker.address import BrokerAddress
from broker.embedded import embedded_broker
from broker.supervisor import SupervisionError
from elves.cli import options
from elves.cli.commands.web import require_server
from elves.cli.parser import WATCHABLE_PACE
from elves.cli.terminal.story import Part, Terminal, titles_in
from elves.cli.terminal.summary import Summary
from elves.errors import BadInputError, RunError
from elves.formats.scenario.load import bundled, load_scenario
from elves.formats.scenario.model import Scenario
from elves.http.address import WebAddress
from elves.research.compare.policies import FRIDAY, TUNED, TUNED_RULE, policy_named, read_timing, under
from elves.research.compare.tuning.known import known_settings
from elves.runtime import daemon, diagnostics
from elves.runtime.host import first_of
from elves.runtime.launcher import Launcher
from elves.runtime.policy_code import is_code, offer_all
from elves.runtime.proxy_processes import proxy_processes
from elves.runtime.state import StateDirectory
from elves.runtime.world_host import WorldHost
from elves.sim.controls import log_feed_for
from elves.sim.setup import RunOptions, World, open_world

if TYPE_CHECKING:  # The server is an extra.
    from elves.web.log_replica import LogReplica
    from elves.web.server import Site

log = structlog.get_logger()


def main(args: Namespace, welcome: Sequence[str] = ()) -> None:
    """The lines of `welcome` are printed under the heading."""
    diagnostics.configure(args.log_format, quiet=args.quiet or args.json)
    _refuse_contradictions(args)
    scenario = load_scenario(args.scenario)
    if args.log and options.is_same_file(args.log, Path(args.scenario)):
        raise BadInputError(f"{args.log}: --log would overwrite the scenario")
    if args.scenario not in bundled():
        for note in scenario.notes:
            log.info("file_note", note=note)
    if args.seed is not None:
        scenario = replace(scenario, seed=args.seed)
    broker = options.broker_of(args) if args.broker else None
    args.own_policies = []
    if is_code(args.policy):
        [code] = offer_all([args.policy])
        args.policy = code.name
        args.own_policies = [code.argument]
    scenario = _under_policy(scenario, args)
    if args.paused and not args.pace:
        args.pace = WATCHABLE_PACE
    state = options.state_of(args)
    daemons = args.processes == 0
    run_options = RunOptions(args.in_process, args.free_running, args.pace, state, args.start_over, args.log, daemons)

    daemon.size_garbage_collection_for(len(scenario.characters))
    summary = Summary()
    part: Part = "world" if Launcher.from_environment().shares_output else "whole"
    terminal = Terminal(scenario.characters, titles_in(scenario), args.verbose, part)
    with ExitStack() as lasting, ExitStack() as stack:  # The page, in `lasting`, outlives the run.
        stdout = sys.stdout
        if args.json:  # A user's policy may print.
            lasting.enter_context(redirect_stdout(sys.stderr))
        site = lasting.enter_context(_site(args, state)) if args.web else None
        paced = bool(run_options.pace or run_options.speed or site)
        bar = stack.enter_context(terminal.progress(len(scenario.bookings), paced, len(scenario.jobs)))
        readers = [summary.read, bar]
        if not args.quiet and not args.json:
            readers.append(terminal.show)
        world = stack.enter_context(open_world(scenario, run_options, readers))
        summary.read(world.earlier)
        bar(world.earlier)
        if not args.json:
            for line in (_heading(scenario, world, args), *welcome):
                terminal.say(line)

        def conclude() -> None:
            stack.close()
            if args.json:
                figures = {"scenario": scenario.name, "seed": scenario.seed, **summary.as_json()}
                print(json.dumps(figures), file=stdout, flush=True)
            else:
                summary.show(terminal.console)

        try:
            if site:
                daemon.until_stopped(_with_page(world, broker, args, site, conclude))
            elif _replay(world, broker, args):
                conclude()
                return
        except SupervisionError as error:
            if error.refused:
                raise BadInputError(str(error)) from None
            raise RunError(str(error)) from None
        if not (site and world.clock.finished):
            again = f"; the same command resumes it from {args.state}" if args.state else ""
            raise KeyboardInterrupt(f"interrupted{again}")


def _refuse_contradictions(args: Namespace) -> None:
    flags = {
        "--broker": args.broker,
        "--ca-file": args.ca_file,
        "--group": args.group,
        "--keys": args.keys,
        "--processes": args.processes,
    }
    given = [flag for flag, value in flags.items() if value is not None]
    if args.in_process and given:
        raise BadInputError(f"--in-process uses no broker and no other process, so it takes no {given[0]}")
    need_broker = [flag for flag in given if flag in ("--ca-file", "--keys")]
    if need_broker and not args.broker:
        raise BadInputError(f"{need_broker[0]} needs --broker")
    if args.paused and (args.free_running or not (args.web or args.broker)):
        raise BadInputError("--paused needs --web, where Play can be pressed, and a clock that is not --free-running")
    if args.web_url and not args.web:
        raise BadInputError("--web-url needs --web")
    if args.processes == 0 and not args.broker:
        raise BadInputError("--processes 0 needs --broker, where the Fridays that are started elsewhere can be found")


def _under_policy(scenario: Scenario, args: Namespace) -> Scenario:
    name = policy_named(args.policy)
    if args.timeout and name != TUNED:
        raise BadInputError(f"--timeout goes with --policy {TUNED}")
    if args.timeout:
        return under(scenario, name, read_timing(args.timeout))
    [known] = known_settings(args.settings_from, [scenario])
    if name == TUNED_RULE and name not in known:
        from elves.research.compare.experiment import tuned_rule  # It loads SciPy, which is slow.

        return under(scenario, name, tuned_rule(scenario))
    return under(scenario, name, known.get(name))


def _heading(scenario: Scenario, world: World, args: Namespace) -> str:
    heading = f"{scenario.name}: {scenario.size}, seed {scenario.seed}"
    if scenario.policy != FRIDAY:
        heading += f", policy {scenario.policy}"
    if world.clock.finished:
        return f"{heading}. The run in {args.state} has already finished; --start-over replays it."
    if world.earlier:
        return f"{heading}. Resuming after {world.earlier[-1]['time'][:16].replace('T', ' ')}."
    return heading


def _replay(world: World, broker: BrokerAddress | None, args: Namespace) -> bool:
    """Returns whether the run came to its end."""
    if world.clock.finished:
        return True
    if not args.in_process:
        return daemon.until_stopped(_over_mqtt(world, broker, args, None))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        world.run_in_process()
    except KeyboardInterrupt:
        return False
    return True


def _site(args: Namespace, state: StateDirectory | None) -> AbstractContextManager["Site"]:
    require_server()
    from elves.web.server import page_at

    return page_at(WebAddress.parse(args.web, args.web_url), state.web if state else None)


async def _with_page(
    world: World, broker: BrokerAddress | None, args: Namespace, site: "Site", conclude: Callable[[], None]
) -> None:
    from elves.research.laboratory.routes import Laboratory
    from elves.web.server import links, serving

    page = site[0]
    async with Laboratory(page, args.own_policies) as laboratory, serving(*site, laboratory.routes):
        print(links(page, list(world.clock.scenario.people)), flush=True)
        if args.in_process or world.clock.finished:
            await page.replica.in_process(world.pool, log_feed_for(world, args.paused))
        else:
            await _over_mqtt(world, broker, args, page.replica)
        conclude()
        hint = "" if args.pace or args.free_running else " To take part next time, add --pace or --paused."
        print(f"The run is over, and the page stays up until Ctrl-C.{hint}", flush=True)
        await asyncio.Event().wait()


async def _over_mqtt(world: World, broker: BrokerAddress | None, args: Namespace, replica: "LogReplica | None") -> None:
    with tempfile.TemporaryDirectory(prefix="friday-") as scratch:
        await _on_a_broker(world, broker, args, replica, Path(scratch))


async def _on_a_broker(
    world: World, broker: BrokerAddress | None, args: Namespace, replica: "LogReplica | None", scratch: Path
) -> None:
    # Even with no --state the Fridays keep journals, so that one that dies can be started again.
    state = options.state_of(args) or StateDirectory(scratch, durable=False)
    users = world.clock.scenario.proxies
    keys = args.keys
    # On a broker that others may be using, a run that brings its own Fridays takes a group of its own.
    group = options.group_of(args, world.pool.run if broker and args.processes != 0 else options.DEFAULT_GROUP)
    patience = 30 if args.processes == 0 else 3  # Among daemons, the broker may be starting too.
    async with AsyncExitStack() as stack:
        server = None
        if broker is None:
            keys = state.path
            broker, server = await stack.enter_async_context(embedded_broker(scratch, accounts(keys, users)))
        log_feed = log_feed_for(world, args.paused)
        to_join = ["--broker", str(broker), f"--group={group}"]
        to_join += [f"--policy={each}" for each in args.own_policies]
        if keys:
            to_join.append(f"--keys={keys}")
        if broker.ca_file:
            to_join.append(f"--ca-file={broker.ca_file}")
        launcher = Launcher.from_environment(keys, [*to_join, "--state", "ITS_FOLDER"] if args.processes == 0 else ())
        account = daemon.logged_in(broker, keys, WORLD)
        host = WorldHost(account, group, world.pool, world.clock, log_feed, patience, launcher)
        if keys and args.processes == 0:
            enrol(keys, users)
        if not launcher.compose:
            if server:
                log.info("embedded_broker_started", broker=str(broker))
            else:
                log.info("broker_chosen", broker=str(broker))

        flags = [*to_join, f"--state={state.path}", "--start-over", "--stay", "--quiet"]
        flags.append(f"--log-format={args.log_format}")
        if not state.durable:
            flags.append("--no-sync")
        # In the environment a password stays out of `ps`.
        login = {options.USERNAME_VARIABLE: broker.username or "", options.PASSWORD_VARIABLE: broker.password or ""}
        proxies = await stack.enter_async_context(proxy_processes(users, args.processes, flags, login))

        async def run_fridays() -> None:
            await host.online.wait()  # If the broker is out of reach, let that be said once.
            await first_of(*(proxy.keep_alive(world.clock) for proxy in proxies))

        tasks = [host.run(), daemon.show_health(lambda: host.connection.connected)]
        if proxies:
            tasks.append(run_fridays())
        if server:
            tasks.append(server.keep_alive(world.clock.reports.total))
        if replica:
            tasks.append(replica.over_mqtt(daemon.logged_in(broker, keys, WEB), group))
        await first_of(*tasks)
