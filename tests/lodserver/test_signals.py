import subprocess
import sys

SIGNALLED_ON_ANOTHER_THREAD = """
import signal, threading, time
from lodserver.server import Address, serve

def ready():
    time.sleep(0.5)  # for the main thread to fall asleep
    signal.pthread_kill(threading.get_ident(), signal.SIGTERM)

serve(lambda *_: [], Address.free("127.0.0.1", 0), 0, ready, stopping=lambda: print("stopping"))
"""


def test_a_server_stops_whichever_thread_the_signal_lands_on():
    command = [sys.executable, "-c", SIGNALLED_ON_ANOTHER_THREAD]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=30, check=True)
    assert ended.stdout == "stopping\n"
