package main

func samplesFiles() map[string]string { return nil }
