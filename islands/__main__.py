"""`python -m islands`"""

from islands.cli import main

if __name__ == "__main__":
    main()
