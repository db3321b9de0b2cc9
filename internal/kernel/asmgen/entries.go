package main

func entriesFiles() map[string]string { return nil }
