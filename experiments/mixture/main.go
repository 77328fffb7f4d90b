// Command mixture trains a GAN that needs a mixture, on the ring or on your own data.
package main

import "github.com/papal-go/papal/experiments"

func main() { experiments.Main("mixture") }
