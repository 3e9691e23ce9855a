"""A real NetBox of our own on loopback, with its own PostgreSQL and Redis in a folder that is deleted afterwards.

Installing and migrating take about ten minutes, so the virtual environment and the dumps of migrated databases are
kept in a cache: `UNDERLAY_NETBOX_CACHE`, or a folder under ~/.cache.
"""

import hashlib
import inspect
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import requests

from tests.netbox.modelling import Modeller

VERSION = os.environ.get("UNDERLAY_NETBOX_VERSION", "4.7.3")
PATHWAYS_VERSION = "0.3.0"
CACHE = Path(os.environ.get("UNDERLAY_NETBOX_CACHE") or Path.home() / ".cache" / f"underlay-netbox-{VERSION}").resolve()

_CONFIGURATION = """
import gc; gc.set_threshold(500000, 50, 100)  # NetBox otherwise spends much of its time collecting garbage
ALLOWED_HOSTS = ["127.0.0.1"]
DATABASES = {{"default": {{"ENGINE": "{engine}", "NAME": "netbox", "USER": "netbox", "HOST": "127.0.0.1",
                         "PORT": {postgres}, "CONN_MAX_AGE": 300}}}}
REDIS = {{name: {{"HOST": "127.0.0.1", "PORT": {redis}, "DATABASE": n}} for n, name in enumerate(["tasks", "caching"])}}
SECRET_KEY = "{secret}"
API_TOKEN_PEPPERS = {{1: SECRET_KEY[::-1]}}
PLUGINS = {plugins}
PLUGINS_CONFIG = {{name: {{"srid": 25832}} for name in PLUGINS}}
RELEASE_CHECK_URL = None
CENSUS_REPORTING_ENABLED = False
ISOLATED_DEPLOYMENT = True
COPILOT_ENABLED = False
"""
_NEW_TOKEN = """
from users.models import Token, User
token = Token(user=User.objects.get_or_create(username="tests", is_superuser=True)[0]); token.save()
print(f"nbt_{token.key}.{token.token}")
"""


@contextmanager
def running_netbox(dump=None, pathways=False, fill=None):
    """An empty NetBox, or one with an SQL dump of this or an older version; `pathways` turns that plugin on.

    `fill` is a function of a Modeller. What it adds is cached for as long as its module stays the same.
    """
    with ExitStack() as cleanup:
        lab = Lab(Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="underlay-netbox-"))), cleanup)
        lab.start(dump, pathways, fill)
        yield lab


class Lab:
    def __init__(self, folder, cleanup):
        self._folder, self._cleanup = folder, cleanup
        self._port, self._postgres_port, self._redis_port = _free_ports(3)
        self._postgres = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name))
        self._environment = {"PATH": os.environ["PATH"], "NETBOX_ROOT": str(folder), "LANG": "C.UTF-8"}
        self.url = f"http://127.0.0.1:{self._port}"
        self.session = requests.Session()
        self.session.trust_env = False

    def start(self, dump, pathways, fill):
        _install(pathways)
        self._configure(pathways)
        self._start_postgres()
        # Debian's redis-tools holds the server's binary under another name, and starts no system service.
        (self._folder / "redis-server").symlink_to(shutil.which("redis-server") or "/usr/bin/redis-check-rdb")
        self._spawn(self._folder / "redis-server", "--port", self._redis_port, "--bind", "127.0.0.1", "--save", "")
        plain = _digest(dump) if dump else "empty"
        migrated = f"{plain}-pathways-{PATHWAYS_VERSION}" if pathways else plain
        filled = f"{migrated}-{_digest(inspect.getfile(fill), inspect.getfile(Modeller))}" if fill else migrated
        self._restore((filled, migrated, plain), dump)
        self._once(migrated, lambda: self._manage("migrate", "--no-input", "--skip-checks"))
        self.token = self.shell(_NEW_TOKEN).split()[-1]
        self.session.headers["Authorization"] = f"Bearer {self.token}"
        with socket.create_server(("127.0.0.1", self._port)) as listener:  # requests queue here until NetBox is up
            options = ("--bind", f"fd://{listener.fileno()}", "--timeout", 300, "--threads", 2)
            self._spawn(CACHE / "venv/bin/gunicorn", *options, "netbox.wsgi", pass_fds=[listener.fileno()])
        self.call("GET", "status")
        self._once(filled, lambda: fill(Modeller(self)))

    def call(self, method, path, body=None, **query):
        reply = self.session.request(method, f"{self.url}/api/{path}/", json=body, params=query, timeout=300)
        assert reply.ok, (path, body, reply.status_code, reply.text[:400])
        return reply.json() if reply.content else None

    def token_that_views(self, types, constraints=None):
        """That of a new user who may view only these types of object, such as `dcim.site`."""
        name = secrets.token_hex(8)
        user = self.call("POST", "users/users", {"username": name, "password": f"Aa1-{secrets.token_hex(12)}"})["id"]
        for kind in types:
            limit = (constraints or {}).get(kind)
            granted = {"object_types": [kind], "actions": ["view"], "users": [user], "constraints": limit}
            self.call("POST", "users/permissions", {"name": f"{name} {kind}", **granted})
        token = self.call("POST", "users/tokens", {"user": user})
        return f"nbt_{token['key']}.{token['token']}"

    def shell(self, code):
        """Run Python inside NetBox, and give what it prints."""
        return self._manage("shell", "--no-imports", "-c", code)

    def _configure(self, pathways):
        (self._folder / "conf").mkdir()
        settings = _CONFIGURATION.format(
            engine="django.contrib.gis.db.backends.postgis" if pathways else "django.db.backends.postgresql",
            postgres=self._postgres_port,
            redis=self._redis_port,
            secret=secrets.token_hex(32),
            plugins=["netbox_pathways"] if pathways else [],
        )
        (self._folder / "conf/configuration.py").write_text(settings)

    def _start_postgres(self):
        data = self._folder / "postgres"
        data.mkdir(mode=0o700)
        owner = {}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            owner = {"user": "postgres"}
            self._folder.chmod(0o755)
            shutil.chown(data, "postgres")
        self._run(
            self._postgres / "initdb", "-D", data, "-U", "netbox", "-A", "trust", "-E", "UTF8", "--no-sync", **owner
        )
        options = f"-p {self._postgres_port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off -c jit=off"
        control = (self._postgres / "pg_ctl", "-D", data, "-w", "-t", 300)
        self._run(*control, "-l", data / "log", "-o", options, "start", **owner)
        self._cleanup.callback(self._run, *control, "-m", "immediate", "stop", **owner)
        self._client("createdb")

    def _restore(self, names, dump):
        """The first of these cached databases that there is, or else the dump."""
        cached = (path for name in names if (path := CACHE / f"{name}.sql").exists())
        if start := next(cached, dump):
            self._client("psql", "-q", "-f", start)

    def _once(self, name, work):
        if not (CACHE / f"{name}.sql").exists():
            work()
            self._client("pg_dump", "--no-owner", "-f", self._folder / "dump.sql")
            shutil.move(self._folder / "dump.sql", CACHE / f"{name}.sql")

    def _client(self, program, *arguments):
        server = ("-h", "127.0.0.1", "-p", self._postgres_port, "-U", "netbox")
        self._run(self._postgres / program, *server, *arguments, "netbox")

    def _manage(self, *arguments):
        return self._run(CACHE / "venv/bin/netbox", *arguments)

    def _run(self, *command, **options):
        done = subprocess.run(
            list(map(str, command)), cwd=self._folder, env=self._environment, capture_output=True, text=True, **options
        )
        assert done.returncode == 0, done.stderr[-2000:]
        return done.stdout

    def _spawn(self, *command, **options):
        log = self._cleanup.enter_context((self._folder / f"{command[0].name}.log").open("w"))
        process = subprocess.Popen(
            list(map(str, command)), cwd=self._folder, env=self._environment, stdout=log, stderr=log, **options
        )
        self._cleanup.callback(process.wait)
        self._cleanup.callback(process.terminate)


def _install(pathways):
    venv = CACHE / "venv"
    wanted = {"netbox": VERSION} | ({"netbox_pathways": PATHWAYS_VERSION} if pathways else {})
    if not all(any(venv.glob(f"lib/*/site-packages/{name}-{version}.dist-info")) for name, version in wanted.items()):
        if not (venv / "bin/pip").exists():
            subprocess.run([_newer_python(), "-m", "venv", venv], check=True)
        subprocess.run([venv / "bin/pip", "install", "-q", *map("==".join, wanted.items())], check=True)


def _digest(*files):
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()[:16]


def _newer_python():
    found = [*Path.home().glob(".pyenv/versions/3.1[2-4].*/bin/python"), *Path("/usr/bin").glob("python3.1[2-4]")]
    python = os.environ.get("UNDERLAY_NETBOX_PYTHON") or min(found, default=None)
    assert python, "NetBox needs Python 3.12 or later: name one in UNDERLAY_NETBOX_PYTHON"
    return python


def _free_ports(count):
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]
