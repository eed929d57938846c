#!/bin/sh
echo "tool got $*"
