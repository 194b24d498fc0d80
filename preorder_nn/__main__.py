"""`python -m preorder_nn`, which is also how `torchrun -m` starts it."""

from preorder_nn.cli.main import main

if __name__ == "__main__":
    main()
