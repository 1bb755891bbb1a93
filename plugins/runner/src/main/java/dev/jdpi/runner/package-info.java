/**
 * What the Maven and Gradle plugins share. It is no API for others.
 *
 * <p>A plugin describes one module as a {@link Subject}, which turns into a {@link Command}. Running that gives an
 * {@link Outcome}, whose {@link Report} goes to the tool's {@link Console}.
 */
package dev.jdpi.runner;
